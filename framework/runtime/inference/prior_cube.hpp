#pragma once

#include <winnow/host.hpp>
#include <winnow/random.hpp>

#include "core/input_space.hpp"
#include "runtime/study/first_design.hpp"

namespace winnow {

/// The cube on which the priors are uniform and independent, where draws are made.
///
/// Likelihoods are learned on *scores*: an input's place in its range if its prior is flat, and
/// else the normal quantile of its share of the prior. A normal or log-normal input is then linear
/// in its score, however far its range reaches.
///
/// An input whose prior depends on others is placed by its share of that prior, given those others.
/// Its score is its place in its range.
class PriorCube {
 public:
  explicit PriorCube(const InputSpace& space) : space_(space), by_prior_(space.by_prior()) {}

  /// For a prior that is a table's own rows, given as points of the study's unit cube. A continuous
  /// input's share is then its rank, and `draw` gives only rows.
  PriorCube(const InputSpace& space, const Matrix& rows);

  /// The rows of such a table, as points of this cube. There are none for any other prior.
  const Matrix& table() const { return table_; }
  const InputSpace& space() const { return space_; }
  /// The same inputs on this cube, if their priors are independent.
  const InputSpace& by_prior() const { return by_prior_; }

  /// Draws that are uniform where they are feasible. With dependent priors, some may not be.
  Matrix draw(std::size_t count, const Host& host, Random& random) const;
  /// Inputs whose prior is one of these tables take its own rows, and not their smooth form.
  Matrix feasible_draws(std::size_t count, const Host& host, Random& random,
                        std::span<const PriorTable> tables = {}) const;

  /// A design that follows the priors, as points of the study's own unit cube.
  Matrix design(const FirstDesign& design, std::size_t usual, std::size_t most, const Host& host,
                std::uint64_t seed) const;

  /// A point that is out of range or breaks a constraint has NaN as its first score.
  Matrix scores(const Matrix& points) const;
  Matrix feasible(const Matrix& points) const;
  /// As points of the study's own unit cube.
  Matrix unit_points(const Matrix& points) const;
  /// NaN for one that is out of a prior's range.
  Matrix scores_of_runs(const Matrix& unit_points) const;
  /// Each input's share of its own prior. Unless priors are correlated, these are points of the
  /// cube.
  Matrix shares_with_scores(Matrix scores) const;
  Matrix points_with_scores(const Matrix& scores) const;

 private:
  bool is_ranked(std::size_t k) const { return !ranked_.empty() && !ranked_[k].empty(); }
  Matrix ranks_of(Matrix unit_points) const;
  Matrix shares(Matrix points) const;
  Matrix with_rows_of(const PriorTable& table, const Matrix& points, Random& random) const;
  Matrix with_links_followed(Matrix points) const;
  Matrix scores_of_shares(Matrix shares) const;

  const InputSpace& space_;
  InputSpace by_prior_;
  Matrix table_;
  std::vector<std::vector<double>>
      ranked_;  ///< by input: the table's values in order, if it is ranked
};

}  // namespace winnow
