#pragma once

#include "methods/posterior/ellipsoid.hpp"
#include "methods/posterior/result.hpp"
#include "methods/posterior/settings.hpp"
#include "runtime/inference/prior_cube.hpp"

namespace winnow::posterior {

/// The runs that have a finite value for every target, with their inputs' scores.
struct CompleteRuns {
  Runs runs;
  Matrix scores;
  Problem problem;  ///< with those targets that the runs' first columns belong to

  static CompleteRuns of(const Study& study, const PriorCube& cube);
  /// For only those targets that the runs of a shorter model give. The posterior of a part of the
  /// data is wider than that of all, so it shows where the first new runs should go. There are no
  /// runs if the ranges have grown too.
  static CompleteRuns of_earlier_part(const Study& study, const PriorCube& cube);
};

/// One fit of the likelihood, and the draws from it, as the store keeps them.
struct PosteriorRound {
  RoundReport report{};
  PosteriorAnswer answer{};  ///< without its verdict, which needs the round before
  /// The draws and the broad draws, as points of the prior's cube, and the draws' log-likelihoods.
  std::vector<NamedTable> tables{};
  WINNOW_FIELDS(report, answer)

  static std::string key(std::size_t number) { return "round " + std::to_string(number); }

  const Matrix& draws() const { return tables.at(0).values; }
  /// Draws from the prior times a power of the likelihood, which leaves room for errors in the fit.
  const Matrix& broad_draws() const { return tables.at(1).values; }
  std::span<const double> log_likelihoods() const { return tables.at(2).values.values(); }
  /// The trust region in which the next round will learn the likelihood.
  ScoreEllipsoid next_region(const PriorCube& cube) const;
};

/// A likelihood that has been learned in a trust region, and can be drawn from.
class RoundFit {
 public:
  /// For the first round `before` is null, and the trust region holds all runs.
  RoundFit(Study& study, const PosteriorSetup& setup, const PriorCube& cube,
           const PosteriorRound* before);
  ~RoundFit();
  RoundFit(const RoundFit&) = delete;
  RoundFit& operator=(const RoundFit&) = delete;

  std::size_t number() const;
  /// `population` is the size of each of the sampler's populations. `effort` scales the last moves.
  PosteriorRound draw(std::size_t population, double effort) const;

 private:
  struct Parts;
  std::unique_ptr<const Parts> parts_;
};

}  // namespace winnow::posterior
