#include "methods/posterior/emulated/noise_pattern.hpp"

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// The work grows with the runs, and with the square of the targets.
constexpr std::size_t most_pattern_runs = 2000, most_pattern_targets = 100;

/// The last held-out runs' errors, with observation error added. Each row has a length of 1, since
/// the noise's overall size is followed elsewhere.
MatrixXd error_directions(const EmulatedLikelihood& likelihood, std::size_t count, Random& random) {
  const HeldOutRuns& held = likelihood.held_out();
  const WeightedRuns& runs = likelihood.runs();
  MatrixXd errors(count, std::min(held.errors.columns(), most_pattern_targets));
  for (Index j = 0; j < errors.cols(); ++j) {
    const auto miss = [&](double output) {
      return likelihood.stated().miss(j, output, runs.reference.row(0));
    };
    for (Index i = 0; i < errors.rows(); ++i) {
      const std::size_t row = held.rows.size() - count + i;
      const double gap = miss(runs.runs.outputs(held.rows[row], j)) -
                         miss(likelihood.scales()[j].back(held.prediction.mean(row, j)));
      errors(i, j) = (std::isfinite(gap) ? gap : 0) + random.normal();
    }
    errors.col(j).normalize();
  }
  return errors.rowwise().normalized();
}

/// The share of an input's variance that the products of errors explain. Their weights are learned
/// from one half of the runs, and tried on the other.
double explained_share(const MatrixXd& errors, const VectorXd& input) {
  const Index half = errors.rows() / 2;
  double correlation = 0;
  for (const Index first : {Index{0}, half}) {
    const auto centred = [](const VectorXd& values) -> VectorXd {
      return (values.array() - values.mean()).matrix().normalized();
    };
    const MatrixXd taught = errors.middleRows(half - first, half);
    const MatrixXd tried = errors.middleRows(first, half);
    const MatrixXd weights =
        taught.transpose() * (centred(input.segment(half - first, half)).asDiagonal() * taught);
    correlation += centred((tried * weights).cwiseProduct(tried).rowwise().sum())
                       .dot(centred(input.segment(first, half))) /
                   2;
  }
  return square(std::fmax(correlation, 0));
}

}  // namespace

NoisePattern::NoisePattern(const EmulatedLikelihood& likelihood, Random& random) {
  const std::vector<std::size_t>& rows = likelihood.held_out().rows;
  if (likelihood.runs().noise_free || rows.size() < tuning::least_runs_for_normality) return;
  const std::size_t count = std::min(rows.size(), most_pattern_runs);
  const MatrixXd errors = error_directions(likelihood, count, random);
  const Matrix scores = likelihood.runs().scores.select(std::span(rows).last(count));
  for (std::size_t k = 0; k < scores.columns(); ++k) {
    if (explained_share(errors, to_eigen(scores.column(k))) > tuning::telling_pattern_share)
      inputs_.emplace_back(k, variance_of(scores.column(k)));
  }
}

std::vector<std::string> NoisePattern::unheard_inputs(const Matrix& scores,
                                                      const InputSpace& space) const {
  std::vector<std::string> names;
  for (const auto& [k, variance] : inputs_) {
    if (variance_of(scores.column(k)) > (1 - tuning::telling_pattern_share) * variance)
      names.push_back(space.varied()[k].name);
  }
  return names;
}

}  // namespace winnow::posterior
