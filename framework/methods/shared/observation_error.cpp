#include "methods/shared/observation_error.hpp"

#include <nlohmann/json.hpp>

#include "input/text/number.hpp"

namespace winnow {
namespace {

double count_about(double mean, Random& random) {
  constexpr double as_good_as_normal = 1e9;
  return mean > as_good_as_normal ? std::round(random.normal(mean, std::sqrt(mean)))
                                  : static_cast<double>(random.poisson(mean));
}

}  // namespace

double observe(const Target& target, double y, std::span<const double> point, Random& random) {
  const double own = target.by_input.empty()
                         ? target.parameter
                         : target.input_range.from_unit(point[target.input_axis]);
  switch (target.likelihood) {
    case ErrorModel::log_normal:
      return std::max(y, 0.0) * std::exp(random.normal(0, own));
    case ErrorModel::poisson:
      return count_about(y, random);
    case ErrorModel::negative_binomial:
      return count_about(y * random.gamma(own, 1 / own), random);
    case ErrorModel::binomial:
      return static_cast<double>(random.binomial(std::lround(own), std::clamp(y, 0.0, 1.0)));
    case ErrorModel::normal:
      break;
  }
  const TwoSds sds = target.parameter_input.empty()
                         ? target.lopsided.value_or(TwoSds{target.sd, target.sd})
                         : TwoSds{own, own};
  const double size = std::abs(random.normal());
  return random.uniform() * (sds.below + sds.above) < sds.below ? y + size * sds.below
                                                                : y - size * sds.above;
}

double stated_discrepancy(const Target& target, const StudyRecord& record) {
  if (target.discrepancy_sd) return *target.discrepancy_sd;
  return std::abs(target.value) *
         parse_number(record.experiment.at("method").value("discrepancy", "")).value_or(0);
}

std::vector<double> observations_about(const Target& target, std::span<const double> outputs,
                                       const Matrix& points, const StudyRecord& record,
                                       Random& random) {
  const double discrepancy = stated_discrepancy(target, record);
  const double unit = target.likelihood == ErrorModel::binomial ? target.parameter : 1;
  std::vector<double> seen;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    if (std::isfinite(outputs[i]))
      seen.push_back(
          observe(target, random.normal(outputs[i], discrepancy), points.row(i), random) / unit);
  }
  return seen;
}

}  // namespace winnow
