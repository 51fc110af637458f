// Asking designs and acquisitions for points. All points here are in the unit cube.
#pragma once

#include <functional>
#include <limits>
#include <vector>
#include <winnow/acquisition.hpp>

#include "core/input_space.hpp"
#include "runtime/host/emulator.hpp"

namespace winnow {

/// The design's points, checked against the cube and the constraints.
Matrix generate_design(const PluginInstance& design, const InputSpace& space, std::size_t count,
                       std::uint64_t seed);

/// Scores points. A score above the ceiling need not be exact, only above it.
using ScoreFunction = std::function<std::vector<double>(const Matrix& points, double ceiling)>;

/// Uniform draws from {score <= level}, which is a share `volume` of the cube.
struct RegionSample {
  Matrix points{};
  double level = 1;
  double volume = 1;
  double log_volume_se = 0;
};

/// Makes a sample the start for another score function, which must be infinite outside its set.
inline RegionSample as_start(RegionSample sample) {
  sample.level = std::numeric_limits<double>::max();
  return sample;
}

struct RegionRequest {
  ScoreFunction score;
  std::size_t count;
  std::uint64_t seed;
  const RegionSample* start = nullptr;  ///< a sample of a set that encloses the region
  double least_volume = 0;              ///< stop at a level above 1 rather than go below this
};

/// A level above 1, with no least volume, means that the region is empty.
RegionSample sample_region(const PluginInstance& acquisition, const InputSpace& space,
                           const RegionRequest& request);

void tell(const PluginInstance& acquisition, const Runs& runs);

/// The points that an acquisition wants next, with neither a region nor an emulator to go by.
Matrix ask_for_points(const PluginInstance& acquisition, const InputSpace& space, std::size_t count,
                      std::uint64_t seed, const NoteTaker& notes);

struct RunRequest {
  const Fit& fit;
  std::span<const Runs> batches;  ///< all runs so far, the failed ones too, in the order made
  std::size_t count;
  std::uint64_t seed;
  std::span<const double> se_thresholds{}, range_thresholds{};
  std::size_t objectives = 0;  ///< in a search over levers
};

/// The runs that an acquisition wants next. It must be a new instance, so that a resumed study asks
/// as an unbroken one does. `state` is what it saved before the last batch, and is replaced.
Proposal ask_for_runs(const PluginInstance& acquisition, const InputSpace& space,
                      const RunRequest& request, const NoteTaker& notes, std::string& state);

}  // namespace winnow
