#include "jobs/backtest.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "core/replace_file.hpp"
#include "report/projection/backtest.hpp"
#include "runtime/study/experiment.hpp"

namespace winnow::jobs {
namespace {

/// In one spelling each, and in the order of their times.
std::vector<std::string> cutoffs_of(const BacktestRequest& request) {
  std::map<double, std::string> by_time;
  for (const std::string& text : request.cutoffs) {
    const auto time = SeriesTime::parse(text);
    if (!time)
      throw InputError({"--cutoffs"},
                       "'" + text + "' is neither a time nor a date such as 2020-03-02.");
    by_time[time->value] = time->text();
  }
  std::vector<std::string> cutoffs;
  cutoffs.reserve(by_time.size());
  for (const auto& [time, text] : by_time) cutoffs.push_back(text);
  return cutoffs;
}

}  // namespace

StudyOutcome backtest(const BacktestRequest& request, const Workers& workers) {
  const std::vector<std::string> cutoffs = cutoffs_of(request);
  const auto until = [&](const std::string& cutoff) {
    return request.experiment.with_overrides({"fit_until=" + cutoff});
  };
  // A cut-off that leaves nothing to fit or to score should show before any run is spent.
  for (const std::string& cutoff : {cutoffs.front(), cutoffs.back()}) {
    if (Experiment(until(cutoff), workers).held_back().items.empty())
      throw InputError({"--cutoffs"}, "no observation is later than " + cutoff +
                                          ", so there would be nothing to score. Leave it out.");
  }
  projection::Backtest results(request.horizon);
  for (const std::string& cutoff : cutoffs) {
    workers.progress().say("The cut-off " + cutoff + ":");
    ProjectRequest forecast = request.projection;
    forecast.folder = request.folder / cutoff;
    forecast.onlooker = [&](const auto& analysis) { results.add(cutoff, analysis); };
    StudyOutcome outcome = run({until(cutoff), forecast.folder, false}, workers);
    if (outcome.state != StudyState::waiting) outcome = project(forecast, workers);
    if (outcome.state == StudyState::waiting) return outcome;
  }
  StudyOutcome outcome{
      StudyState::finished, results.summary(), results.closing_words(), {"backtest.csv"}};
  replace_file(request.folder / outcome.files[0],
               [&](std::ostream& stream) { results.write_table(stream); });
  write_summary(request.folder, "backtest.json", outcome);
  return outcome;
}

}  // namespace winnow::jobs
