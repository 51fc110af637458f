// Active learning beside Latin hypercubes, scored on the simulator's true means. Tests and
// benchmarks share them.
#pragma once

#include "support/lab.hpp"

namespace winnow::lab {

struct Errors {
  double largest, rmse;
};

/// A simulator with its true means at many points.
struct Landscape {
  std::string name;
  std::string experiment;  ///< without a method
  Matrix points;
  std::vector<double> truth;

  /// At 2,000 uniform points and at up to 256 corners. `exact` turns the experiment's noise off.
  static Landscape of(const std::string& name, const std::string& experiment,
                      const Words& exact = {});
  /// On the nested test grids of Ellis et al.
  static Landscape prostate(std::size_t thresholds, std::size_t men);

  /// Of the study in the lab's folder `out`.
  Errors errors(const Lab& lab) const;
  /// Of an emulator that learns from the first `count` runs.
  Errors errors(const Lab& lab, const std::string& emulator, const Runs& runs,
                std::size_t count) const;
  Errors errors(const std::vector<double>& predicted) const;

  /// `runs`, and then a Latin hypercube of `count` more.
  Runs with_hypercube(const Lab& lab, Runs runs, std::size_t count, std::uint64_t seed) const;
};

/// After each of these rising numbers of runs, in one study that never stops itself.
std::vector<Errors> try_chosen_runs(const Landscape& landscape, std::span<const std::size_t> runs,
                                    const Words& overrides);

/// The runs of the study in the lab's folder `out`, in order; if `only_start`, before any was
/// chosen.
Runs runs_made(const Lab& lab, bool only_start = false);

/// For each number of runs: the start of that study, vertices and all, and a Latin hypercube for
/// the rest.
std::vector<Errors> try_spread_runs(const Landscape& landscape, std::span<const std::size_t> runs,
                                    std::uint64_t seed);

struct Claim {
  double runs;
  bool converged;
  Errors claimed, found;

  bool holds() const { return found.largest <= claimed.largest && found.rmse <= claimed.rmse; }
};

/// A study that stops itself.
Claim try_claim(const Landscape& landscape, const Words& overrides);

}  // namespace winnow::lab
