// Awkward outputs whose truth is known, and history matches of data made at a known input.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>
#include <winnow/random.hpp>

namespace winnow::lab {

struct AwkwardOutput {
  using Point = std::span<const double>;
  std::string name;
  std::size_t inputs, points, replicates;
  std::function<double(Point)> mean;
  /// One run, given the mean. With none, it is the mean.
  std::function<double(double, Random&)> run{};
  /// One training run is moved by this much.
  double wild = 0;
};

const std::vector<AwkwardOutput>& awkward_outputs();

struct GauntletResult {
  std::string verdict;
  bool warned;
  double stray;        ///< the furthest mean outside the range of the runs, in widths of that range
  double false_stray;  ///< the same, of those whose error is over half of that
  double explained;    ///< the share of the true mean's variance
  double coverage;     ///< of fresh runs, by 95% intervals
  double mean_coverage;  ///< of the true mean
};

/// Emulates a table of random points with default settings, and tests it at 1,000 others.
GauntletResult try_awkward(const AwkwardOutput& output, std::uint64_t seed);

/// Each is the start of an experiment, whose outputs all get targets.
struct MatchingFamily {
  std::string name, experiment;
  double error_share;  ///< the sd of an observation, as a share of its output's sd over the inputs
};

const std::vector<MatchingFamily>& matching_families();

struct MatchingGauntletResult {
  bool holds_truth, untrimmed_holds_truth;
  double forecast, checked;  ///< what the study said of its match rate; NaN if it found no region
  double measured;           ///< by 30 runs at each of 200 points
  double runs;
};

/// The data are one run at a random input, with errors added.
MatchingGauntletResult try_matching_family(const MatchingFamily& family, std::uint64_t seed);

}  // namespace winnow::lab
