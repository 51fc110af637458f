// Each point is the best of some candidates under one random draw from the emulator (Thompson
// 1933). Constraints are drawn too (Eriksson and Poloczek 2021), and two objectives are joined with
// a random weight (Knowles 2006).
#include <set>
#include <winnow/acquisition.hpp>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/optimisation/climb.hpp"
#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// A draw at all candidates at once costs their number cubed.
constexpr std::size_t candidate_count = 400;
/// These shares of them lie anywhere, and about each of a few peaks of the emulator's mean.
constexpr double spread_share = 0.25;
constexpr std::size_t peak_count = 6;
constexpr int climbing_steps = 100;
/// The sds of the steps from a peak are log-uniform between these.
constexpr double least_step = 0.01, largest_step = 0.5;

/// Ranks rows of the emulator's outputs. Any that meets the constraints beats all that do not.
class Preference {
 public:
  /// The outputs at points all over the space give their scales.
  Preference(const Matrix& outputs, std::size_t objectives) : objectives_(objectives) {
    for (std::size_t j = 0; j < outputs.columns(); ++j) {
      const std::vector<double> values = outputs.column(j);
      highest_.push_back(std::ranges::max(values));
      spans_.push_back(highest_.back() - std::ranges::min(values) + 1e-300);
    }
  }

  /// `weight` is that of the first of two objectives.
  double of(std::span<const double> outputs, double weight) const {
    constexpr double beyond_any_loss = 1e3, tie_breaker = 0.05;
    double excess = 0;
    for (std::size_t j = objectives_; j < outputs.size(); ++j)
      excess += std::max(outputs[j], 0.0) / spans_[j];
    if (excess > 0) return -beyond_any_loss - excess;
    const auto loss = [&](std::size_t j) { return (highest_[j] - outputs[j]) / spans_[j]; };
    if (objectives_ == 1) return -loss(0);
    const double one = weight * loss(0);
    const double other = (1 - weight) * loss(1);
    return -std::max(one, other) - tie_breaker * (one + other);
  }

  std::vector<double> of_rows(const Matrix& outputs, double weight) const {
    std::vector<double> values(outputs.rows());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = of(outputs.row(i), weight);
    return values;
  }

 private:
  std::size_t objectives_;
  std::vector<double> highest_, spans_;
};

class ThompsonSampling : public Acquisition {
 public:
  using Acquisition::Acquisition;

  Proposal ask(const Question& question, const Notes& /*notes*/) const {
    Random random(question.seed());
    Matrix spread = feasible_points(question.space(), candidate_count, host(), random);
    question.space().snap(spread);
    const Matrix means = question.predict(spread).mean;
    const Preference preference(means, question.objectives());
    Matrix candidates = spread.slice(0, static_cast<std::size_t>(spread_share * candidate_count));
    add_points_about(peaks_of(question, preference, spread, means, random), question.space(),
                     candidates, random);

    // Steps that end on a bound can coincide, and a second run there might share the first's seed.
    std::set<std::vector<double>> seen;
    candidates = candidates.select(indices_where(candidates.rows(), [&](std::size_t i) {
      return seen.insert(candidates.slice(i, 1).values()).second;
    }));

    const Prediction belief = question.predict(candidates);
    std::vector<MatrixXd> factors;
    for (std::size_t j = 0; j < question.outputs(); ++j)
      factors.push_back(covariance_factor(question, j, candidates, belief));
    Proposal proposal;
    std::vector<bool> taken(candidates.rows());
    VectorXd normals(index_of(candidates.rows()));
    while (proposal.points.rows() < question.count()) {
      MatrixXd drawn = to_eigen(belief.mean);
      for (std::size_t j = 0; j < factors.size(); ++j) {
        for (double& normal : normals) normal = random.normal();
        drawn.col(index_of(j)) += factors[j].triangularView<Eigen::Lower>() * normals;
      }
      std::vector<double> values = preference.of_rows(to_table(drawn), random.uniform());
      for (std::size_t i = 0; i < values.size(); ++i) values[i] = taken[i] ? -HUGE_VAL : values[i];
      const std::size_t best = std::ranges::max_element(values) - values.begin();
      taken[best] = true;
      proposal.points.add_row(candidates.row(best));
      if (proposal.points.rows() % (candidates.rows() / 4 + 1) == 0)
        taken.assign(taken.size(), false);
    }
    return proposal;
  }

 private:
  static Matrix peaks_of(const Question& question, const Preference& preference,
                         const Matrix& spread, const Matrix& means, Random& random) {
    Matrix peaks;
    for (std::size_t p = 0; p < peak_count; ++p) {
      const double weight = (static_cast<double>(p) + random.uniform()) / peak_count;
      const std::vector<std::size_t> order = order_of(preference.of_rows(means, weight));
      Matrix start = spread.slice(order[order.size() - 1 - p], 1);
      const Heights heights = [&](const Matrix& points) {
        return preference.of_rows(question.predict(points).mean, weight);
      };
      climb(question.space(), start, heights, spread, climbing_steps, random);
      peaks.add_rows(start);
    }
    return peaks;
  }

  static void add_points_about(const Matrix& peaks, const Space& space, Matrix& candidates,
                               Random& random) {
    constexpr int most_tries = 20;
    for (int tries = 0; tries < most_tries && candidates.rows() < candidate_count; ++tries) {
      Matrix points(candidate_count - candidates.rows(), peaks.columns());
      for (std::size_t i = 0; i < points.rows(); ++i) {
        const double step = least_step * std::pow(largest_step / least_step, random.uniform());
        for (std::size_t k = 0; k < points.columns(); ++k)
          points(i, k) = std::clamp(random.normal(peaks(i % peaks.rows(), k), step), 0.0, 1.0);
      }
      space.snap(points);
      candidates.add_rows(feasible_rows(space, points));
    }
  }

  /// An emulator with no covariance is drawn from at each point separately.
  static MatrixXd covariance_factor(const Question& question, std::size_t output,
                                    const Matrix& points, const Prediction& belief) {
    constexpr double jitter = 1e-6;
    const std::optional<Matrix> given = question.covariance(output, points);
    MatrixXd covariance =
        given ? to_eigen(*given) : MatrixXd(to_eigen(belief.variance.column(output)).asDiagonal());
    covariance.diagonal().array() += jitter * covariance.diagonal().maxCoeff();
    const Cholesky factor(covariance);
    if (factor.positive) return factor.lower;
    // Rounding rules a covariance that is nearly 0, and there the draws hardly matter.
    return covariance.diagonal().cwiseMax(0).cwiseSqrt().asDiagonal();
  }
};

}  // namespace
}  // namespace winnow

WINNOW_PLUGINS(winnow::acquisition<winnow::ThompsonSampling>(
    "thompson_sampling", "Tries levers where a random draw from the emulator finds them best"))
