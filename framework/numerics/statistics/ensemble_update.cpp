#include "numerics/statistics/ensemble_update.hpp"

#include <algorithm>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// The last tenth of the runs is kept from both regressions, to check them.
constexpr std::size_t runs_per_held_out = 10;
/// A regression with more terms than a twentieth of its runs would explain their chance away.
constexpr Index runs_per_term = 20;
/// A few runs at each draw can come near the data in only a few directions.
constexpr Index most_summaries = 3;
constexpr std::size_t checked_runs = 100, checked_outputs = 12;

/// Amounts that grow by multiplying are more nearly linear in their roots or their logarithms.
enum class Power : std::uint8_t { one, root, log };

/// The values that an output can have, and the scale on which it is regressed.
class AmountScale {
 public:
  AmountScale(const std::vector<double>& values, Power power) {
    const std::vector<double> finite = finite_values(values);
    if (finite.empty()) return;
    const auto [least, most] = std::ranges::minmax(finite);
    is_whole_ = std::ranges::all_of(finite, [](double x) { return x == std::round(x); });
    if (least < 0) return;
    power_ = power;
    lower_ = 0;
    if (most <= 1) upper_ = 1;
    // Below this the scale is straight, so that zeros stay finite.
    constexpr double share_of_mean = 0.01;
    if (!is_whole_) unit_ = share_of_mean * mean_of(finite);
  }

  double forward(double value) const {
    const double x = value / unit_;
    if (power_ == Power::root) return std::copysign(2 * std::sqrt(std::abs(x) + 1) - 2, x);
    return power_ == Power::log ? std::asinh(x) : x;
  }
  double log_slope(double value) const {
    const double x = value / unit_;
    return power_ == Power::one ? 0 : -std::log1p(power_ == Power::root ? x : x * x) / 2;
  }
  /// A count is rounded up or down by chance, so that a small move is not lost.
  double back(double place, double chance) const {
    const double x = power_ == Power::root
                         ? std::copysign(square(std::abs(place) / 2 + 1) - 1, place)
                     : power_ == Power::log ? std::sinh(place)
                                            : place;
    return std::clamp(is_whole_ ? std::floor(x + chance) : x * unit_, lower_, upper_);
  }
  /// Widens the limits for values of another scenario.
  void allow(const AmountScale& other) {
    lower_ = std::min(lower_, other.lower_);
    upper_ = std::max(upper_, other.upper_);
    is_whole_ = is_whole_ && other.is_whole_;
  }

 private:
  Power power_ = Power::one;
  double unit_ = 1, lower_ = -HUGE_VAL, upper_ = HUGE_VAL;
  bool is_whole_ = false;
};

std::vector<AmountScale> scales_of(const Matrix& table, Power power) {
  std::vector<AmountScale> scales;
  for (std::size_t j = 0; j < table.columns(); ++j) scales.emplace_back(table.column(j), power);
  return scales;
}

MatrixXd on_scales(const Matrix& table, const std::vector<AmountScale>& scales) {
  MatrixXd scaled(table.rows(), table.columns());
  for (std::size_t i = 0; i < table.rows(); ++i) {
    for (std::size_t j = 0; j < table.columns(); ++j)
      scaled(index_of(i), index_of(j)) = scales[j].forward(table(i, j));
  }
  return scaled;
}

/// Centres and scales each column by its first rows. One that does not vary there becomes 0.
MatrixXd standardised(MatrixXd columns, Index rows) {
  for (auto column : columns.colwise()) {
    const double mean = column.head(rows).mean();
    column.array() -= mean;
    const double sd = column.head(rows).norm() / std::sqrt(static_cast<double>(rows));
    column *= sd > 1e-12 * std::abs(mean) ? 1 / sd : 0;
  }
  return columns;
}

/// The leading principal components of the columns, by their first rows.
MatrixXd leading_components(const MatrixXd& columns, Index rows, Index most) {
  if (columns.cols() <= most) return columns;
  const MatrixXd squares = columns.topRows(rows).transpose() * columns.topRows(rows);
  return columns * Spectrum::of(squares).vectors.rightCols(most);
}

MatrixXd squares_of(const MatrixXd& terms) {
  // Terms are often multiples of each other, and rounding must not choose between those.
  constexpr double ridge = 1e-10;
  MatrixXd squares = terms.transpose() * terms;
  squares.diagonal().array() += ridge * static_cast<double>(terms.rows());
  return squares;
}

/// The least-squares slopes of values on terms that are centred.
MatrixXd slopes_of(const MatrixXd& terms, const MatrixXd& values) {
  return symmetric_solve(squares_of(terms), terms.transpose() * values);
}

/// The regression over all runs, on one kind of scale.
struct WholeRegression {
  std::vector<AmountScale> scales;
  MatrixXd outputs;  ///< on those scales
  /// What each run's data add to each output, beside its inputs; a last row is for the real data.
  /// An output that some runs lack has no such column.
  MatrixXd told;
  double log_likelihood = 0;  ///< of the future, in its own units (Box and Cox 1964)

  WholeRegression(const RunEnsemble& runs, const MatrixXd& inputs, Index fitted, Power power)
      : scales(scales_of(runs.outputs, power)), outputs(on_scales(runs.outputs, scales)) {
    const MatrixXd data = leading_components(
        standardised(on_scales(runs.data, scales_of(runs.observed, power)), fitted), fitted,
        fitted / runs_per_term);
    MatrixXd terms(fitted, data.cols() + inputs.cols());
    terms << data.topRows(fitted), inputs.topRows(fitted);
    MatrixXd centred = outputs.topRows(fitted);
    for (auto column : centred.colwise()) {
      const bool is_of_use = column.allFinite() && column.maxCoeff() > column.minCoeff();
      is_of_use ? void(column.array() -= column.mean()) : void(column.setZero());
    }
    const MatrixXd slopes = slopes_of(terms, centred);
    told = data * slopes.topRows(data.cols());
    for (const std::size_t j : runs.future) {
      const double spread = centred.col(index_of(j)).squaredNorm();
      if (spread == 0) continue;
      const double misses =
          (centred.col(index_of(j)) - terms * slopes.col(index_of(j))).squaredNorm();
      // An output that the data give exactly does so on every scale, and says nothing of them.
      if (misses < 1e-12 * spread) continue;
      log_likelihood -= static_cast<double>(fitted) / 2 * std::log(misses);
      for (Index i = 0; i < fitted; ++i) log_likelihood += scales[j].log_slope(runs.outputs(i, j));
    }
  }

  static WholeRegression best(const RunEnsemble& runs, const MatrixXd& inputs, Index fitted) {
    WholeRegression best(runs, inputs, fitted, Power::one);
    for (const Power power : {Power::root, Power::log}) {
      if (WholeRegression other(runs, inputs, fitted, power);
          other.log_likelihood > best.log_likelihood)
        best = std::move(other);
    }
    return best;
  }
};

}  // namespace

class EnsembleUpdate::Regressions {
 public:
  explicit Regressions(const RunEnsemble& runs)
      : real_(index_of(runs.points.size())),
        fitted_(real_ - real_ / index_of(runs_per_held_out)),
        points_(runs.points),
        inputs_(standardised(to_eigen(runs.inputs), fitted_)),
        whole_(WholeRegression::best(runs, inputs_, fitted_)) {
    const auto is_told = [&](std::size_t j) { return !whole_.told.col(index_of(j)).isZero(0); };
    std::ranges::copy_if(runs.future, std::back_inserter(future_), is_told);
    if (future_.empty()) future_ = indices_where(runs.outputs.columns(), is_told);
    MatrixXd shares = MatrixXd::Zero(real_ + 1, std::max<Index>(1, index_of(future_.size())));
    for (std::size_t k = 0; k < future_.size(); ++k) {
      const auto output = whole_.outputs.col(index_of(future_[k])).head(fitted_);
      shares.col(index_of(k)) =
          whole_.told.col(index_of(future_[k])) / (output.array() - output.mean()).matrix().norm();
    }
    summaries_ = leading_components(shares, fitted_, most_summaries);
    nearest = nearest_to(real_);
  }

  std::vector<double> moved(std::vector<double> values, std::optional<std::size_t> like,
                            Random& random) const {
    const AmountScale own(values, Power::one);
    AmountScale scale = like ? whole_.scales[*like] : own;
    scale.allow(own);
    const auto given =
        indices_where(values.size(), [&](auto i) { return std::isfinite(values[i]); });
    std::vector<double> places = elements_at(values, given);
    if (!(variance_of(places) > 0)) return values;
    for (double& place : places) place = scale.forward(place);
    const VectorXd ends = moved_to(real_, elements_at(nearest, given), to_eigen(places), like);
    std::vector<double> chances(values.size());
    for (double& chance : chances) chance = random.uniform();
    for (std::size_t k = 0; k < given.size(); ++k)
      values[given[k]] = scale.back(ends[index_of(k)], chances[given[k]]);
    return values;
  }

  double effective_draws() const {
    const Index count = index_of(nearest.size());
    MatrixXd terms =
        terms_of(nearest, real_, future_.empty() ? std::nullopt : std::optional(future_.back()));
    terms.row(count).tail(inputs_.cols()).setZero();
    const VectorXd gap = terms.row(count).transpose();
    const double leverage = gap.dot(symmetric_solve(squares_of(terms.topRows(count)), gap).col(0));
    return 1 / (1 / static_cast<double>(count) + leverage);
  }

  UpdateCheck check(Random& random) const {
    std::vector<double> distances;
    double furthest = 0;
    for (Index run = fitted_; run < real_; ++run) {
      distances.push_back(distance(run, real_));
      furthest = std::max(furthest, remoteness(run));
    }
    double covered = 0, count = 0;
    for (const std::size_t place : indices_of_lowest(distances, checked_runs)) {
      const Index run = fitted_ + index_of(place);
      const std::vector<std::size_t> others = nearest_to(run);
      for (std::size_t k = 0; k < future_.size(); k += future_.size() / checked_outputs + 1) {
        const std::size_t j = future_[k];
        const auto output = whole_.outputs.col(index_of(j));
        if (!std::isfinite(output[run])) continue;
        ArrayXd ends = moved_to(run, others, output(others), j);
        for (double& end : ends) end = whole_.scales[j].back(end, random.uniform());
        const double truth = whole_.scales[j].back(output[run], 0.5);
        const double rounding = 1e-9 * std::abs(truth);
        // Ties are ranked at random, so that a band of one count can hold 90% too.
        const double rank =
            std::lerp((ends < truth - rounding).cast<double>().mean(),
                      (ends <= truth + rounding).cast<double>().mean(), random.uniform());
        covered += rank >= 0.05 && rank <= 0.95 ? 1 : 0;
        ++count;
      }
    }
    return {count > 0 ? covered / count : std::nan(""), remoteness(real_) > furthest};
  }

  std::vector<std::size_t> nearest;

 private:
  double distance(Index one, Index other) const {
    return (summaries_.row(one) - summaries_.row(other)).squaredNorm();
  }

  /// The distance to the fifth nearest run, which one stray run does not make short.
  double remoteness(Index from) const {
    constexpr Index neighbours = 5;
    VectorXd all =
        (summaries_.topRows(fitted_).rowwise() - summaries_.row(from)).rowwise().squaredNorm();
    std::nth_element(all.begin(), all.begin() + neighbours - 1, all.end());
    return all[neighbours - 1];
  }

  std::vector<std::size_t> nearest_to(Index target) const {
    std::vector<std::size_t> best(std::ranges::max(points_) + 1, points_.size());
    for (Index run = 0; run < fitted_; ++run) {
      std::size_t& own = best[points_[run]];
      if (own == points_.size() || distance(run, target) < distance(index_of(own), target))
        own = run;
    }
    std::erase(best, points_.size());
    return best;
  }

  /// A row for each run, and a last one for the target: the summaries, what the data tell of one
  /// output, and the inputs.
  MatrixXd terms_of(std::vector<std::size_t> rows, Index target,
                    std::optional<std::size_t> like) const {
    const Index count = index_of(rows.size());
    rows.push_back(target);
    MatrixXd terms = MatrixXd::Zero(count + 1, summaries_.cols() + 1 + inputs_.cols());
    terms.leftCols(summaries_.cols()) = summaries_(rows, Eigen::indexing::all);
    if (like) terms.col(summaries_.cols()) = whole_.told.col(index_of(*like))(rows);
    if (target == real_) rows.back() = 0;
    terms.rightCols(inputs_.cols()) = inputs_(rows, Eigen::indexing::all);
    return standardised(terms, count);
  }

  /// What these values of the runs would be with the target's data. The real data come with no
  /// inputs, so each run keeps its own. A held-out run has its own, to which the others move too.
  VectorXd moved_to(Index target, const std::vector<std::size_t>& runs, const VectorXd& values,
                    std::optional<std::size_t> like) const {
    const Index count = index_of(runs.size());
    const MatrixXd terms = terms_of(runs, target, like);
    // Too few runs have this output to show how it moves.
    if (count < 2 * terms.cols()) return values;
    VectorXd slopes = slopes_of(terms.topRows(count), values.array() - values.mean());
    if (target == real_) slopes.tail(inputs_.cols()).setZero();
    return values - (terms.topRows(count).rowwise() - terms.row(count)) * slopes;
  }

  Index real_;    ///< the row of the real data, which is the number of runs
  Index fitted_;  ///< the runs before this row are regressed on, and the others held out
  std::vector<std::size_t> points_;
  MatrixXd inputs_;
  WholeRegression whole_;
  std::vector<std::size_t> future_;
  MatrixXd summaries_;  ///< of what data tell of the future; the last row is the real data's
};

EnsembleUpdate::EnsembleUpdate(const RunEnsemble& ensemble)
    : regressions_(std::make_shared<Regressions>(ensemble)) {}

const std::vector<std::size_t>& EnsembleUpdate::nearest() const { return regressions_->nearest; }

double EnsembleUpdate::effective_draws() const { return regressions_->effective_draws(); }

std::vector<double> EnsembleUpdate::moved(std::vector<double> values,
                                          std::optional<std::size_t> like, Random& random) const {
  return regressions_->moved(std::move(values), like, random);
}

UpdateCheck EnsembleUpdate::check(Random& random) const { return regressions_->check(random); }

}  // namespace winnow
