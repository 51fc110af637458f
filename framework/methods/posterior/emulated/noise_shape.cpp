#include "methods/posterior/emulated/noise_shape.hpp"

#include "numerics/algebra/decompositions.hpp"
#include "numerics/algebra/principal_axes.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// Each limit is a departure that would do little harm, to which chance may add these standard
/// errors. They are many, since many departures are looked for.
constexpr double chance_errors = 3.5;
constexpr double harmless_skew = 0.25, harmless_kurtosis = 0.5, harmless_log_variance = 0.1,
                 harmless_correlation = 0.05;
constexpr Index most_directions = 5;

/// Whether a few columns are standard normal together, by their variances and by the skewness and
/// kurtosis of Mardia (1970), which also see a crescent or a ring.
bool looks_normal(const MatrixXd& values) {
  const auto count = static_cast<double>(values.rows());
  const auto width = static_cast<double>(values.cols());
  const MatrixXd centred = values.rowwise() - values.colwise().mean();
  const MatrixXd covariance = centred.transpose() * centred / count;
  const MatrixXd white = Cholesky(covariance).whiten(centred.transpose());
  double skewness = 0;
  for (Index k = 0; k < white.rows(); ++k)
    skewness += (white * white.row(k).asDiagonal() * white.transpose() / count).squaredNorm();
  const double terms = width * (width + 1) * (width + 2) / 6;
  const double kurtosis = white.colwise().squaredNorm().squaredNorm() / count - width * (width + 2);
  return covariance.diagonal().array().log().abs().maxCoeff() <
             harmless_log_variance + chance_errors * std::sqrt(2 / count) &&
         skewness < width * square(harmless_skew) +
                        6 / count * chi_squared_quantile(terms, normal_cdf(chance_errors)) &&
         std::abs(kurtosis) <
             width * harmless_kurtosis + chance_errors * std::sqrt(8 * width * (width + 2) / count);
}

/// Skew and heavy tails average out along a direction, yet a likelihood that knew of them would be
/// much sharper. So they are also judged target by target, and pooled.
bool columns_look_normal(const MatrixXd& white) {
  const auto count = static_cast<double>(white.rows());
  const double error = chance_errors / std::sqrt(static_cast<double>(white.cols()));
  const Eigen::ArrayXXd centred = white.rowwise() - white.colwise().mean();
  const Eigen::ArrayXXd standard = centred.rowwise() / centred.square().colwise().mean().sqrt();
  return standard.cube().colwise().mean().square().mean() <
             square(harmless_skew) + 6 / count * (1 + 2 * error) &&
         std::abs(standard.square().square().mean() - 3) <
             harmless_kurtosis + std::sqrt(24 / count) * error;
}

/// Whether a few values hold much of an output, as when outbreaks die out, or a small count was
/// observed. One that never changes has no noise to judge.
bool is_coarse(std::vector<double> values, double observed) {
  constexpr std::size_t normal_levels = 7;
  std::ranges::sort(values);
  if (values.front() == values.back()) return false;
  if (std::abs(observed) < normal_levels &&
      std::ranges::all_of(values, [](double y) { return y == std::round(y); }))
    return true;
  const std::size_t many = values.size() / normal_levels + 1;
  for (std::size_t i = 0; i + many < values.size(); ++i) {
    if (values[i] == values[i + many]) return true;
  }
  return false;
}

/// Whether runs at one point err alike, which shows that the emulator's misfit is passing for
/// noise.
bool repeats_err_alike(const MatrixXd& white, const Matrix& scores) {
  constexpr double harmless_share = 0.1;
  std::vector<double> products;
  for (const std::vector<std::size_t>& rows : Sites(scores).runs) {
    if (rows.size() > 1)
      products.push_back(white.row(index_of(rows[0])).dot(white.row(index_of(rows[1]))));
  }
  const auto width = static_cast<double>(white.cols());
  return !products.empty() &&
         mean_of(products) / width >
             harmless_share +
                 chance_errors / std::sqrt(width * static_cast<double>(products.size()));
}

/// Whether these sizes rise or fall with an input, or with its distance from the middle.
bool varies_with(const ArrayXd& sizes, const Matrix& scores) {
  const auto standard = [](const ArrayXd& values) -> ArrayXd {
    const ArrayXd centred = values - values.mean();
    return centred / (std::sqrt(centred.square().mean()) + 1e-150);
  };
  const double limit =
      harmless_correlation + chance_errors / std::sqrt(static_cast<double>(sizes.size()));
  const ArrayXd own = standard(sizes);
  return std::ranges::any_of(first_indices(scores.columns()), [&](std::size_t k) {
    const ArrayXd input = standard(to_eigen(scores.column(k)));
    return std::abs((own * input).mean()) > limit ||
           std::abs((own * standard(input.abs())).mean()) > limit;
  });
}

}  // namespace

bool scatters_normally(const EmulatedLikelihood& likelihood, Random& random) {
  const WeightedRuns& runs = likelihood.runs();
  const HeldOutRuns& held = likelihood.held_out();
  const Index targets = index_of(held.errors.columns());
  // Everything is measured in sds of the observations, by the slope at the data.
  const MatrixXd means = to_eigen(held.prediction.mean);
  MatrixXd sds = (to_eigen(held.prediction.variance) + to_eigen(held.prediction.noise)).cwiseSqrt();
  const Matrix outputs = runs.runs.outputs.select(held.rows);
  VectorXd slopes(targets);
  VectorXd typical(targets);
  for (Index j = 0; j < targets; ++j) {
    const double middle = quantile_of(to_vector(means.col(j)), 0.5);
    const double sd = quantile_of(to_vector(sds.col(j)), 0.5);
    const auto miss = [&](double value) {
      return likelihood.stated().miss(j, likelihood.scales()[j].back(value), runs.reference.row(0));
    };
    slopes[j] = std::abs(miss(middle + sd) - miss(middle - sd)) / (2 * sd + 1e-300);
    typical[j] = slopes[j] * sd;
    if (typical[j] > 1 && is_coarse(outputs.column(j), likelihood.stated().targets()[j].value))
      return false;
  }
  const VectorXd spreads = typical.cwiseProduct(to_eigen(likelihood.inflations()).cwiseSqrt());
  MatrixXd covariance = spreads.asDiagonal() *
                        to_eigen(likelihood.correlations().as_matrix(likelihood.stated().order())) *
                        spreads.asDiagonal();
  covariance.diagonal().array() += 1;
  const Cholesky whitener(std::move(covariance));

  MatrixXd errors = to_eigen(held.errors) * typical.asDiagonal();
  for (double& error : errors.reshaped()) error += random.normal();
  const MatrixXd white = whitener.whiten(errors.transpose()).transpose();
  const MatrixXd centred = (means.rowwise() - means.colwise().mean()) * slopes.asDiagonal();
  const MatrixXd signal = whitener.whiten(centred.transpose()).transpose();
  if (!white.allFinite() || !signal.allFinite() || !columns_look_normal(white)) return false;
  // What matters most is the scatter along the directions in which the inputs move the outputs.
  const MatrixXd along =
      white * principal_axes(signal, std::min(most_directions, index_of(runs.scores.columns())));
  if (along.cols() == 0 || !looks_normal(along)) return false;
  const Matrix scores = runs.scores.select(held.rows);
  // A network's own error does not pass for noise, since its uncertainty is scaled to the repeats.
  if (!needs_many_runs(likelihood.emulator()) && repeats_err_alike(along, scores)) return false;
  for (Index c = 0; c < along.cols(); ++c) {
    if (varies_with(along.col(c).cwiseAbs(), scores)) return false;
  }
  const ArrayXd sizes = white.rowwise().squaredNorm();
  const double normal_variance = 2 * static_cast<double>(targets);
  const double error = chance_errors * std::sqrt((2 + 12 / static_cast<double>(targets)) /
                                                 static_cast<double>(sizes.size()));
  return !varies_with(sizes.sqrt(), scores) &&
         (sizes - sizes.mean()).square().mean() < (1 + harmless_kurtosis + error) * normal_variance;
}

}  // namespace winnow::posterior
