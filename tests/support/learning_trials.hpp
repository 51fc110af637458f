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
};

/// After each of these rising numbers of runs, in one study that never stops itself.
std::vector<Errors> try_chosen_runs(const Landscape& landscape, std::span<const std::size_t> runs,
                                    const Words& overrides);
Errors try_spread_runs(const Landscape& landscape, std::size_t runs, std::uint64_t seed);

struct Claim {
  double runs;
  bool converged;
  Errors claimed, found;

  bool holds() const { return found.largest <= claimed.largest && found.rmse <= claimed.rmse; }
};

/// A study that stops itself.
Claim try_claim(const Landscape& landscape, const Words& overrides);

}  // namespace winnow::lab
