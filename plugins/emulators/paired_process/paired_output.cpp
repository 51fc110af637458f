#include "paired_output.hpp"

#include <map>
#include <set>

#include "numerics/algebra/triangular.hpp"
#include "numerics/optimisation/optimise.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::paired_process {
namespace {

using Eigen::ArrayXXd;

/// The logs of four sds come first. For each input there follow a log length, and then the slope
/// and the curvature of log h.
enum Hyperparameter : std::uint8_t {
  of_mean_sd,
  of_level_sd,
  of_curve_sd,
  of_noise_sd,
  of_lengths
};

/// The prior variance of the overall level, in units of the values' own.
constexpr double level_variance = 4;
/// Normal priors: log lengths about that of half the cube's diagonal, and log h about 0. A wider
/// one for h would let it take a steep fall at the edges for noise.
constexpr double length_prior_sd = 1, noise_slope_prior_sd = 1.5, noise_curvature_prior_sd = 1.5;
constexpr double least_log_sd = -10, largest_log_sd = 4, largest_noise_slope = 12;
/// This share of the groups' curves is noise. Curves that are exactly straight would otherwise be
/// explained by an endless length and a huge size, and the mean's level would seem unknown.
/// Ten times more would make runs with no noise fit better at a far too short length.
constexpr double rough_share = 1e-4;
constexpr int cold_steps = 80, warm_steps = 40;

/// If this share of the distinct points have one value, the output is a count or an event. A normal
/// model would then find places with no noise at all, so h is held at 1 and the noise has a floor.
constexpr double telling_tied_share = 0.2, least_noise_with_ties = 0.4;

bool has_many_ties(const MatrixXd& points, const VectorXd& values) {
  std::set<std::vector<double>> seen;
  std::map<double, double> counts;
  double most = 0;
  for (Index i = 0; i < values.size(); ++i) {
    if (seen.insert(to_vector(points.row(i))).second) most = std::max(most, ++counts[values[i]]);
  }
  return most > 1 && most > telling_tied_share * static_cast<double>(seen.size());
}

double usual_log_length(Index inputs) {
  return std::log(std::sqrt(static_cast<double>(inputs)) / 2);
}

MatrixXd scaled_points(const MatrixXd& points, std::span<const double> parameters) {
  const VectorXd log_lengths = to_eigen(parameters.subspan(of_lengths, points.cols()));
  return (points.array() - 0.5).matrix() * (-log_lengths).array().exp().matrix().asDiagonal();
}

/// √5 times the distances between two sets of scaled points.
ArrayXXd matern_distances(const MatrixXd& one, const MatrixXd& other) {
  ArrayXXd squares = -2 * (one * other.transpose()).array();
  squares.colwise() += one.rowwise().squaredNorm().array();
  squares.rowwise() += other.rowwise().squaredNorm().array().transpose();
  return (5 * squares.max(0)).sqrt();
}

MatrixXd noise_terms(const MatrixXd& points) {
  MatrixXd terms(points.rows(), 2 * points.cols());
  terms << points.array() - 0.5, (points.array() - 0.5).square() - 1.0 / 12;
  return terms;
}

ArrayXd noise_scales(const MatrixXd& points, std::span<const double> parameters) {
  return (noise_terms(points) * to_eigen(parameters.last(2 * points.cols()))).array().exp();
}

}  // namespace

struct PairedOutput::Covariances {
  MatrixXd scaled;
  ArrayXXd kernel,
      slope;  ///< the latter by the log of a length, over that input's squared distance
  ArrayXXd same_group, curves;  ///< `curves` is what multiplies the kernel in the groups' part
  ArrayXd noise;
  MatrixXd whole;
};

PairedOutput::Covariances PairedOutput::covariances_at(std::span<const double> parameters) const {
  const auto variance = [&](Hyperparameter sd) { return std::exp(2 * parameters[sd]); };
  Covariances parts;
  parts.scaled = scaled_points(points_, parameters);
  const ArrayXXd distances = matern_distances(parts.scaled, parts.scaled);
  const ArrayXXd decay = (-distances.min(60)).exp();
  parts.kernel = (1 + distances + distances.square() / 3) * decay;
  parts.slope = (5.0 / 3) * (1 + distances) * decay;
  parts.same_group = ArrayXXd::NullaryExpr(points_.rows(), points_.rows(), [&](Index i, Index j) {
    return groups_[i] == groups_[j] ? 1.0 : 0.0;
  });
  const VectorXd scales = noise_scales(points_, parameters);
  parts.curves = variance(of_curve_sd) * parts.same_group * (scales * scales.transpose()).array();
  parts.noise = variance(of_noise_sd) * scales.array().square();
  parts.whole = level_variance + (variance(of_mean_sd) + parts.curves) * parts.kernel +
                variance(of_level_sd) * parts.same_group;
  parts.whole.diagonal().array() += parts.noise +
                                    rough_share * parts.curves.matrix().diagonal().array() +
                                    1e-11 * parts.whole.diagonal().array();
  return parts;
}

double PairedOutput::loss(std::span<const double> parameters, std::span<double> gradient) const {
  Covariances parts = covariances_at(parameters);
  MatrixXd& inverse = parts.whole;
  std::ranges::fill(gradient, 0);
  if (!factorise(inverse)) return 1e12;
  double value = inverse.diagonal().array().log().sum();
  invert_lower(inverse);
  const VectorXd white = inverse * values_;
  value += white.squaredNorm() / 2;
  square_lower(inverse, inverse.transpose() * white);
  const ArrayXXd pull = MatrixXd(inverse.selfadjointView<Eigen::Lower>());

  const Index inputs = points_.cols();
  const double mean_variance = std::exp(2 * parameters[of_mean_sd]);
  const ArrayXd by_curves = (pull * parts.curves * parts.kernel).rowwise().sum() +
                            rough_share * (pull * parts.curves).matrix().diagonal().array();
  const ArrayXd by_noise = pull.matrix().diagonal().array() * parts.noise;
  const MatrixXd by_distance = pull * (mean_variance + parts.curves) * parts.slope;
  VectorXd slopes(std::ssize(parameters));
  slopes << mean_variance * (pull * parts.kernel).sum(),
      std::exp(2 * parameters[of_level_sd]) * (pull * parts.same_group).sum(), by_curves.sum(),
      by_noise.sum(),
      (parts.scaled.array() *
       (by_distance.rowwise().sum().asDiagonal() * parts.scaled - by_distance * parts.scaled)
           .array())
          .colwise()
          .sum()
          .transpose(),
      noise_terms(points_).transpose() * (by_curves + by_noise).matrix();
  for (Index p = of_lengths; p < slopes.size(); ++p) {
    const Index kind = (p - of_lengths) / inputs;
    const double sd =
        std::array{length_prior_sd, noise_slope_prior_sd, noise_curvature_prior_sd}.at(kind);
    const double score = (parameters[p] - (kind == 0 ? usual_log_length(inputs) : 0)) / sd;
    value += square(score) / 2;
    slopes[p] += score / sd;
  }
  std::ranges::copy(to_vector(slopes), gradient.begin());
  return value;
}

/// The variance within groups is split between the mean and the noise, and the rest is the levels'.
std::vector<double> PairedOutput::first_guess(double length) const {
  std::map<std::uint64_t, std::vector<double>> members;
  for (std::size_t i = 0; i < groups_.size(); ++i)
    members[groups_[i]].push_back(values_[index_of(i)]);
  double within = 0;
  for (const auto& [group, own] : members)
    within += variance_of(own) * static_cast<double>(own.size() - 1);
  const std::size_t freedom = groups_.size() - members.size();
  const double log_sd =
      freedom > 0
          ? std::max(std::log(within / static_cast<double>(freedom) + 1e-300) / 2, least_log_sd + 2)
          : 0;
  std::vector<double> parameters{log_sd, -0.5, log_sd - 1, log_sd - 1};
  parameters.resize(of_lengths + points_.cols(),
                    usual_log_length(points_.cols()) + std::log(length));
  parameters.resize(of_lengths + 3 * points_.cols());
  return parameters;
}

PairedOutput::PairedOutput(const Training& training, std::size_t output,
                           const PairedOutput* before) {
  const Runs& runs = training.runs;
  const std::vector<std::size_t> rows = indices_where(
      runs.size(), [&](std::size_t i) { return std::isfinite(runs.outputs(i, output)); });
  if (rows.empty()) throw std::runtime_error("an output has no value in any run");
  const std::vector<double> values = elements_at(runs.outputs.column(output), rows);
  points_ = to_eigen(runs.inputs.select(rows));
  for (const std::size_t i : rows)
    groups_.push_back(training.groups.empty() ? i : training.groups[i]);
  centre_ = mean_of(values);
  spread_ = std::sqrt(variance_of(values));
  values_ = (to_eigen(values).array() - centre_) / (spread_ > 0 ? spread_ : 1);

  std::vector<double> lower(of_lengths, least_log_sd), upper(of_lengths, largest_log_sd);
  lower.resize(of_lengths + points_.cols(), std::log(0.02));
  upper.resize(lower.size(), std::log(50));
  const bool is_tied = has_many_ties(points_, values_);
  if (is_tied) lower[of_noise_sd] = std::log(least_noise_with_ties);
  const double steepest = is_tied ? 1e-6 : largest_noise_slope;
  lower.resize(of_lengths + 3 * points_.cols(), -steepest);
  upper.resize(lower.size(), steepest);
  const auto search_from = [&](std::vector<double> start, int steps) {
    for (std::size_t p = 0; p < start.size(); ++p)
      start[p] = std::clamp(start[p], lower[p], upper[p]);
    return minimise(
        [&](std::span<const double> x, std::span<double> gradient) { return loss(x, gradient); },
        std::move(start), lower, upper, spread_ > 0 ? steps : 1, 0.1);
  };
  // A rough mean and a smooth one are separate optima, and an earlier fit may have had the wrong
  // one.
  std::vector<Minimum> found{search_from(first_guess(0.5), cold_steps),
                             search_from(first_guess(2), cold_steps)};
  if (before != nullptr && before->points_.cols() == points_.cols())
    found.push_back(search_from(before->parameters_, warm_steps));
  parameters_ = std::ranges::min(found, {}, &Minimum::value).x;
  condition();
}

void PairedOutput::condition() {
  whitener_ = covariances_at(parameters_).whole;
  factorise(whitener_, BadPivot::raise);
  invert_lower(whitener_);
  weights_ = whitener_.transpose() * (whitener_ * values_);
}

MatrixXd PairedOutput::of_mean(const MatrixXd& one, const MatrixXd& other) const {
  const ArrayXXd distances =
      matern_distances(scaled_points(one, parameters_), scaled_points(other, parameters_));
  return level_variance + std::exp(2 * parameters_[of_mean_sd]) *
                              (1 + distances + distances.square() / 3) * (-distances.min(60)).exp();
}

void PairedOutput::predict(const Query& query, std::size_t output, Prediction& prediction) const {
  const auto variance = [&](Hyperparameter sd) { return std::exp(2 * parameters_[sd]); };
  const MatrixXd points = to_eigen(query.points);
  const MatrixXd cross = of_mean(points_, points);
  const VectorXd means = cross.transpose() * weights_;
  const VectorXd explained = query.with_variance
                                 ? VectorXd(lower_times(whitener_, cross).colwise().squaredNorm())
                                 : VectorXd::Zero(points.rows());
  const ArrayXd scales = noise_scales(points, parameters_);
  for (Index i = 0; i < points.rows(); ++i) {
    prediction.mean(i, output) = centre_ + spread_ * means[i];
    prediction.variance(i, output) =
        square(spread_) * std::max(level_variance + variance(of_mean_sd) - explained[i], 0.0);
    prediction.noise(i, output) =
        square(spread_) * (variance(of_level_sd) +
                           square(scales[i]) * (variance(of_curve_sd) + variance(of_noise_sd)));
  }
}

MatrixXd PairedOutput::covariance(const Matrix& points) const {
  const MatrixXd asked = to_eigen(points);
  const MatrixXd white = lower_times(whitener_, of_mean(points_, asked));
  return square(spread_) * (of_mean(asked, asked) - white.transpose() * white);
}

void PairedOutput::save(Writer& writer) const {
  writer.put(to_table(points_));
  writer.put(to_vector(values_));
  writer.put(groups_);
  writer.put(centre_);
  writer.put(spread_);
  writer.put(parameters_);
}

PairedOutput::PairedOutput(Reader& reader)
    : points_(to_eigen(reader.matrix())),
      values_(to_eigen(reader.vector<double>())),
      groups_(reader.vector<std::uint64_t>()),
      centre_(reader.get<double>()),
      spread_(reader.get<double>()),
      parameters_(reader.vector<double>()) {
  Reader::require(values_.size() == points_.rows() && std::ssize(groups_) == points_.rows() &&
                  std::ssize(parameters_) == of_lengths + 3 * points_.cols());
  condition();
}

}  // namespace winnow::paired_process
