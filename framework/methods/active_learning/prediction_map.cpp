#include "methods/active_learning/prediction_map.hpp"

#include "methods/active_learning/tuning.hpp"
#include "numerics/optimisation/climb.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/own_units.hpp"
#include "runtime/emulation/tuning.hpp"
#include "runtime/host/space_view.hpp"

namespace winnow::active_learning {

PredictionMap::PredictionMap(const Fit& fit, const InputSpace& space, const Cover& cover,
                             const Runs& tried, Host host)
    : fit_(fit),
      space_(space),
      cover_(cover),
      host_(host),
      failing_(tried),
      points_(failing_.rows_outside(cover.uniform)),
      uniform_(points_.rows()) {
  for (const Matrix* more : {&cover.corners, &cover.faces, &tried.inputs})
    points_.add_rows(failing_.rows_outside(*more));
  predictions_ = predictions_at(points_);
}

Prediction PredictionMap::predictions_at(const Matrix& points) const {
  return in_own_units(predict_all(fit_, {points}, host_), fit_);
}

double PredictionMap::failing_share() const {
  return 1 - static_cast<double>(uniform_) / static_cast<double>(cover_.uniform.rows());
}

OutputUncertainty PredictionMap::uncertainty(std::size_t output,
                                             const LearningSettings& settings) const {
  const std::vector<double> variances = predictions_.variance.column(output);
  const std::vector<double> means = predictions_.mean.column(output);
  const auto [least, most] = std::ranges::minmax(means);
  const std::size_t typical = uniform_ > 0 ? uniform_ : points_.rows();
  const double noise =
      mean_of(std::span<const double>(predictions_.noise.column(output)).first(typical));
  const auto asked = [&](const std::vector<double>& given, double otherwise) {
    return given.empty() ? otherwise : given[std::min(output, given.size() - 1)];
  };

  const double threshold =
      asked(settings.se_thresholds,
            std::max({tuning::threshold_range_share * (most - least),
                      tuning::threshold_noise_share * std::sqrt(noise), 1e-9 * std::abs(most)}));
  return {std::sqrt(std::ranges::max(variances)),
          std::sqrt(mean_of(std::span(variances).first(typical))), threshold,
          asked(settings.range_thresholds, 2 * threshold)};
}

Extreme PredictionMap::extreme(std::size_t output, double sign, Random& random) const {
  const Heights heights = [&](const Matrix& points) {
    std::vector<double> values = predictions_at(points).mean.column(output);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = failing_.holds(points.row(i)) ? std::nan("") : sign * values[i];
    return values;
  };
  std::vector<double> depths = predictions_.mean.column(output);
  for (double& depth : depths) depth *= -sign;
  Matrix peaks = points_.select(indices_of_lowest(depths, tuning::climbers));
  const SpaceView view(space_);
  const std::vector<double> reached =
      climb(view.space(), peaks, heights, cover_.corners, tuning::climbing_steps, random);
  const Matrix best = peaks.slice(order_of(reached).back(), 1);
  const Prediction there = predictions_at(best);
  const double mean = there.mean(0, output);
  const double variance = there.variance(0, output);

  Matrix rivals = best;
  for (std::size_t i = 0; i < points_.rows(); ++i) {
    const double behind = sign * (mean - predictions_.mean(i, output));
    if (behind <= tuning::rival_sds * std::sqrt(variance + predictions_.variance(i, output)))
      rivals.add_row(points_.row(i));
  }
  rivals = space_.from_unit(rivals);
  const double sd = std::sqrt(variance);
  constexpr double z = shared_tuning::rounded_z_95;
  Extreme result{mean, sd, {mean - z * sd, mean + z * sd}};
  for (std::size_t k = 0; k < space_.dimension(); ++k) {
    const auto [least, most] = std::ranges::minmax(rivals.column(k));
    result.inputs.emplace_back(space_.varied()[k].name, rivals(0, k));
    result.may_be_as_good.emplace_back(space_.varied()[k].name, Interval{least, most});
  }
  return result;
}

}  // namespace winnow::active_learning
