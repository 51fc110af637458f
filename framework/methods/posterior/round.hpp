#pragma once

#include "methods/posterior/ellipsoid.hpp"
#include "methods/posterior/result.hpp"
#include "methods/posterior/settings.hpp"
#include "runtime/inference/prior_cube.hpp"

namespace winnow::posterior {

/// The runs that have every target.
struct CompleteRuns {
  Runs runs;
  Matrix scores;

  static CompleteRuns of(const Study& study, const PriorCube& cube);
};

/// One fit of the likelihood, and the draws from it, as the store keeps them.
struct PosteriorRound {
  RoundReport report{};
  PosteriorAnswer answer{};  ///< without its verdict, which needs the round before
  /// "posterior" and "broad", as points of the prior's cube, and the likelihoods of the first.
  std::vector<NamedTable> tables{};
  WINNOW_FIELDS(report, answer)

  static std::string key(std::size_t number) { return "round " + std::to_string(number); }

  const Matrix& draws() const { return tables.at(0).values; }
  /// From the prior times a power of the likelihood, which leaves room for its errors.
  const Matrix& broad_draws() const { return tables.at(1).values; }
  std::span<const double> log_likelihoods() const { return tables.at(2).values.values(); }
  /// Where the next round learns the likelihood, and trusts it.
  ScoreEllipsoid next_region(const PriorCube& cube) const;
};

/// A likelihood that has been learned in a trust region, and can be drawn from.
class RoundFit {
 public:
  /// The first round has none `before` it, and its region holds all runs.
  RoundFit(Study& study, const PosteriorSetup& setup, const PriorCube& cube,
           const PosteriorRound* before);
  ~RoundFit();
  RoundFit(const RoundFit&) = delete;
  RoundFit& operator=(const RoundFit&) = delete;

  std::size_t number() const;
  /// With so many points in each population. `effort` scales their last moves.
  PosteriorRound draw(std::size_t population, double effort) const;

 private:
  struct Parts;
  std::unique_ptr<const Parts> parts_;
};

}  // namespace winnow::posterior
