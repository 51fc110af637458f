#include "methods/posterior/uncalibrated.hpp"

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// Fresh values that change the log-likelihood by less than this need no moves.
constexpr double negligible_change = 0.05;
/// A step of the path is about a third of what the data allow, within this many steps.
constexpr double steps_per_sd = 3, most_path_steps = 30;
/// After the path, sweeps go on while the mean energy falls, up to this many.
constexpr int least_settling_sweeps = 6, most_settling_sweeps = 40;

/// Draws as normal scores, split into the calibrated inputs and the kept ones.
class CutPopulation {
 public:
  CutPopulation(const Matrix& draws, std::vector<std::size_t> free, std::vector<std::size_t> kept,
                Energies energies)
      : free_axes_(std::move(free)), kept_axes_(std::move(kept)), energies_(std::move(energies)) {
    const MatrixXd scores = to_eigen(draws).unaryExpr(
        [](double share) { return normal_quantile(std::clamp(share, 1e-12, 1 - 1e-12)); });
    free_ = scores(Eigen::indexing::all, free_axes_);
    kept_ = scores(Eigen::indexing::all, kept_axes_);
  }

  const MatrixXd& kept() const { return kept_; }
  Matrix points() const { return points_of(free_, kept_); }
  std::vector<double> energies_with(const MatrixXd& kept) const {
    return energies_(points_of(free_, kept));
  }
  void set_kept(const MatrixXd& kept) { kept_ = kept; }

  /// The calibrated inputs move as their trend in the kept ones does, which the sweeps then
  /// correct.
  void step_to(const MatrixXd& kept) {
    const MatrixXd trend = trend_coefficients();
    free_ += (trend_terms(kept) - trend_terms(kept_)) * trend;
    kept_ = kept;
  }

  /// Differential evolution (ter Braak 2006) on what the trend leaves. Returns the mean energy.
  double sweep(Random& random) {
    const MatrixXd rest = free_ - trend_terms(kept_) * trend_coefficients();
    const double usual = 2.38 / std::sqrt(2 * static_cast<double>(free_.cols()));
    const std::array lengths{usual, usual, usual / 3, usual / 10, 1.0};
    std::vector<double> now = energies_(points());
    for (Index move = 0; move < 4 + free_.cols(); ++move) {
      MatrixXd tried = free_;
      const auto any_rest = [&] { return rest.row(index_of(random.below(now.size()))); };
      for (Index i = 0; i < tried.rows(); ++i) {
        const double length = lengths.at(random.below(lengths.size()));
        tried.row(i) += length * any_rest();
        tried.row(i) -= length * any_rest();
      }
      const std::vector<double> found = energies_(points_of(tried, kept_));
      for (std::size_t i = 0; i < now.size(); ++i) {
        const Index row = index_of(i);
        const double prior_loss = (tried.row(row).squaredNorm() - free_.row(row).squaredNorm()) / 2;
        if (!(found[i] + prior_loss - random.exponential() < now[i])) continue;
        now[i] = found[i];
        free_.row(row) = tried.row(row);
      }
    }
    return mean_of(finite_values(now));
  }

 private:
  static MatrixXd trend_terms(const MatrixXd& kept) {
    MatrixXd terms(kept.rows(), 1 + 2 * kept.cols());
    terms << VectorXd::Ones(kept.rows()), kept, kept.array().square().matrix();
    return terms;
  }
  MatrixXd trend_coefficients() const {
    const MatrixXd terms = trend_terms(kept_);
    return least_squares(terms, free_);
  }
  Matrix points_of(const MatrixXd& free, const MatrixXd& kept) const {
    MatrixXd scores(free.rows(), free.cols() + kept.cols());
    scores(Eigen::indexing::all, free_axes_) = free;
    scores(Eigen::indexing::all, kept_axes_) = kept;
    return to_table(scores.unaryExpr(
        [](double score) { return std::clamp(normal_cdf(score), 1e-12, 1 - 1e-12); }));
  }

  std::vector<std::size_t> free_axes_, kept_axes_;
  Energies energies_;
  MatrixXd free_, kept_;
};

}  // namespace

Matrix with_priors_kept(Matrix draws, const PriorCube& cube, const Energies& energies, double power,
                        Random& random) {
  const std::vector<InputRange>& inputs = cube.space().varied();
  const auto axes = [&](bool calibrated) {
    return indices_where(inputs.size(),
                         [&](std::size_t k) { return inputs[k].calibrated == calibrated; });
  };
  if (axes(false).empty() || draws.empty()) return draws;
  const Energies tempered = [&](const Matrix& points) {
    std::vector<double> values = energies(points);
    for (double& value : values) value *= power;
    return values;
  };
  CutPopulation population(draws, axes(true), axes(false), tempered);
  const MatrixXd start = population.kept();
  const MatrixXd fresh = start.unaryExpr([&](double /*old*/) { return random.normal(); });
  std::vector<double> changes = population.energies_with(fresh);
  std::ranges::transform(changes, population.energies_with(start), changes.begin(),
                         [](double after, double before) {
                           return std::fmin(std::abs(after - before), square(most_path_steps));
                         });
  if (mean_of(changes) < negligible_change || axes(true).empty()) {
    population.set_kept(fresh);
  } else {
    const auto steps = static_cast<int>(
        std::min(std::ceil(steps_per_sd * std::sqrt(mean_of(changes))), most_path_steps));
    for (int step = 1; step <= steps; ++step) {
      population.step_to(start + (fresh - start) * step / steps);
      population.sweep(random);
    }
    double before = HUGE_VAL;
    for (int sweep = 0; sweep < most_settling_sweeps; ++sweep) {
      const double energy = population.sweep(random);
      if (energy >= std::exchange(before, energy) && sweep >= least_settling_sweeps) break;
    }
  }
  // A fresh value may break a constraint, whatever the other inputs are.
  const Matrix moved = population.points();
  const std::vector<double> ends = tempered(moved);
  std::vector<std::size_t> rows =
      indices_where(ends.size(), [&](std::size_t i) { return std::isfinite(ends[i]); });
  if (rows.empty())
    throw InputError(
        "no values of the calibrated inputs suit the priors of those with 'calibrate: false'. "
        "Check their ranges and the constraints.");
  for (const std::size_t possible = rows.size(); rows.size() < ends.size();)
    rows.push_back(rows[random.below(possible)]);
  return moved.select(rows);
}

}  // namespace winnow::posterior
