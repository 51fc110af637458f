#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "methods/history_matching/region/region.hpp"
#include "methods/history_matching/result.hpp"
#include "methods/history_matching/waves/modes.hpp"
#include "runtime/emulation/saved_emulator.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/store/store.hpp"
#include "runtime/study/problem.hpp"

namespace winnow::history_matching {

/// A finished wave, as the store keeps it.
struct Wave {
  std::size_t number = 0;
  WaveSummary summary{};
  RegionSample next{};    ///< where the next wave looks: the region, or a set around it
  RegionSample region{};  ///< with a level above 1, the region is empty
  Cutoffs tightened{};    ///< what the newest test uses if this wave is the last
  double forecast = 0;    ///< of the match rate with those cutoffs
  double emulator_share = 0;
  std::size_t focus_points = 0;
  bool deterministic = false;
  std::optional<ModeSplit> modes{};
  std::vector<HeldOutMeans> held_out{};

  WINNOW_FIELDS(summary, tightened, forecast, emulator_share, focus_points, deterministic, modes,
                held_out)

  bool empty() const { return region.level > 1; }

  static std::string key(std::size_t number) { return "wave " + std::to_string(number); }
  static std::string failures_key(std::size_t number) { return key(number) + " failures"; }
  /// Stores the wave with the region that it left, whose newest test is its own.
  void save(Store& store, const Region& left) const;
  static Wave load(const Store& store, std::size_t number);
};

/// The number of the wave that is being fitted, with its seed, threads and progress display.
struct WaveStep {
  std::size_t number;
  std::uint64_t analysis_seed;
  Host host;
  Progress& progress;

  std::uint64_t seed(const std::string& part) const {
    return named_seed(analysis_seed, Wave::key(number) + " " + part);
  }
};

using LoadFit = std::function<Fit(const SavedEmulator&)>;

/// The emulators of the tests that were in force after a wave, newest last.
std::vector<SavedEmulator> standing_emulators(const Store& store, std::size_t wave);

/// The tests that were in force after a wave.
std::vector<Region::Member> load_tests(const Store& store, std::size_t wave, const Problem& problem,
                                       const LoadFit& load_fit);

}  // namespace winnow::history_matching
