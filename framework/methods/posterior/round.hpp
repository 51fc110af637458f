#pragma once

#include "methods/posterior/result.hpp"
#include "methods/posterior/settings.hpp"
#include "methods/shared/ellipsoid.hpp"
#include "numerics/sampling/chains.hpp"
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

  const Matrix& draws() const { return tables.at(0).values; }
  /// Draws from the prior times a power of the likelihood, which leaves room for errors in the fit.
  const Matrix& broad_draws() const { return tables.at(1).values; }
  std::span<const double> log_likelihoods() const { return tables.at(2).values.values(); }
  /// Points that the next round should run, since the posterior may be missing a part there.
  Matrix leads() const { return table_or_none("leads"); }
  /// For a model with no noise: the deviance and the energy that a run at each draw should have.
  Matrix claims() const { return table_or_none("claims"); }
  Matrix table_or_none(const std::string& name) const {
    const NamedTable* table = find_table(tables, name);
    return table != nullptr ? table->values : Matrix();
  }
  /// The trust region in which the next round will learn the likelihood.
  ScoreEllipsoid next_region(const PriorCube& cube) const;
};

/// What a round's fit starts from.
struct RoundStart {
  Study& study;
  const PosteriorSetup& setup;
  const PriorCube& cube;
  const PosteriorRound* before;  ///< null for the first round

  std::size_t number() const { return before != nullptr ? before->report.round + 1 : 1; }
  std::string key() const { return setup.round_key(number()); }
  /// A round with these draws, whose likelihoods have these negative logs.
  PosteriorRound round_of(const Matrix& draws, Matrix broad, std::vector<double> energies,
                          const Mixing& mixing) const;
  /// Every input, in the user's units, at one point of the prior's cube.
  ByName<double> inputs_at(const Matrix& point) const;
};

/// A likelihood that has been fitted to the runs so far, and can be drawn from.
class RoundFit {
 public:
  RoundFit() = default;
  virtual ~RoundFit() = default;
  RoundFit(const RoundFit&) = delete;
  RoundFit& operator=(const RoundFit&) = delete;

  /// `population` is the size of each of the sampler's populations. Draws that are not final only
  /// place the next runs, and get less effort.
  virtual PosteriorRound draw(std::size_t population, bool is_final) const = 0;
};

/// Notes how far the posteriors of fits to different runs differ. `logs` has a row of
/// log-likelihoods for each fit, at the draws that have these scores.
void compare_folds(const Matrix& logs, const Matrix& scores, RoundReport& report);

/// The number of distinct points of the runs in the ellipsoid that holds 95% of the draws. Both are
/// given by their scores.
std::size_t points_within(const Matrix& draws, const Matrix& runs, const InputSpace& space);

}  // namespace winnow::posterior
