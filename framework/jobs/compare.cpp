#include "jobs/compare.hpp"

#include <fmt/format.h>

#include "numerics/statistics/statistics.hpp"
#include "report/contents.hpp"

namespace winnow::jobs {
namespace {

/// The data, whatever the outputs are called. A count has a probability and a measurement a
/// density, so those two differ.
std::vector<std::tuple<double, double, int, bool>> data_of(const Problem& problem) {
  std::vector<std::tuple<double, double, int, bool>> data;
  for (const Target& target : problem.targets) {
    const bool is_count = target.trials() > 0 || target.likelihood == ErrorModel::poisson ||
                          target.likelihood == ErrorModel::negative_binomial;
    data.emplace_back(target.observed(), target.trials(), target.side, is_count);
  }
  std::ranges::sort(data);
  return data;
}

std::string why_no_evidence(const Contents& study) {
  if (study.state != StudyState::finished || study.summary.at("method") != "posterior")
    return "it is no finished study of the method 'posterior'";
  if (!study.summary.at("rounds").back().contains("emulation"))
    return "its likelihood was learned from noisy runs, and not stated";
  if (!std::ranges::all_of(study.problem.space.varied(), &InputRange::calibrated))
    return "an input has 'calibrate: false'";
  if (study.summary.at("posterior").at("reliable") != true) return "its posterior is unreliable";
  return "a target has no error or is multinomial, or an earlier release made it, or its posterior "
         "was too awkward to integrate";
}

}  // namespace

ModelComparison compare(const std::vector<std::string>& folders) {
  ModelComparison comparison{
      {"comparison",
       {"study", "log_evidence", "se", "log_bayes_factor", "log_bayes_factor_se", "probability"},
       {}},
      {}};
  std::vector<double> logs, errors;
  decltype(data_of({})) first_data;
  for (const std::string& folder : folders) {
    const Contents study{Store(folder, false)};
    const Json evidence =
        study.summary.value("posterior", Json::object()).value("evidence", Json());
    if (evidence.is_null() || study.state != StudyState::finished)
      throw InputError({folder}, "this study has no evidence that can be trusted, since " +
                                     why_no_evidence(study) +
                                     ". Fit it again, or fit the models as one, with an input "
                                     "whose words choose among them.");
    if (logs.empty()) first_data = data_of(study.problem);
    if (data_of(study.problem) != first_data)
      throw InputError(
          {folder},
          fmt::format(
              "its data differ from those of {}, or one takes as counts what the other takes as "
              "measurements. Evidence compares only fits to the same data.",
              folders[0]));
    logs.push_back(evidence.at("log"));
    errors.push_back(evidence.at("se"));
    for (const Json& warning : study.summary.at("warnings"))
      comparison.warnings.push_back(folder + ": " + warning.get<std::string>());
  }
  const std::size_t best = order_of(logs).back();
  const std::vector<double> weights = weights_from_logs(logs);
  for (std::size_t s = 0; s < logs.size(); ++s) {
    const double error = s == best ? 0 : std::hypot(errors[s], errors[best]);
    comparison.table.labels.push_back({folders[s]});
    comparison.table.values.add_row(
        std::array{logs[s], errors[s], logs[s] - logs[best], error, weights[s] / sum_of(weights)});
    if (logs[best] - logs[s] < 2 * error)
      comparison.warnings.push_back(
          fmt::format("The evidence of {} and of {} differ by under two standard errors.",
                      folders[best], folders[s]));
  }
  return comparison;
}

}  // namespace winnow::jobs
