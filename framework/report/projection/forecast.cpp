// A forecast in the columns of the hubverse's model output.
#include "numerics/statistics/statistics.hpp"
#include "report/projection/analysis.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/study/reported_series.hpp"

namespace winnow::projection {
namespace {

/// For each observed series, a target at each later time, with the error of its last observation.
std::vector<Target> targets_to_come(const Problem& problem) {
  const OutputIndex index = problem.output_index();
  std::map<std::string, const Target*> lasts;
  for (const Target& target : problem.targets) {
    if (target.series.empty()) continue;
    const Target*& last = lasts.try_emplace(target.series, &target).first->second;
    if (problem.outputs[target.column].time > problem.outputs[last->column].time) last = &target;
  }
  std::vector<Target> later;
  for (const auto& [series, last] : lasts) {
    for (const std::size_t j : index.series(series)) {
      if (problem.outputs[j].time <= problem.outputs[last->column].time) continue;
      Target& target = later.emplace_back(*last);
      target.name = problem.outputs[j].name;
      target.column = j;
    }
  }
  return later;
}

}  // namespace

ForecastCalendar::ForecastCalendar(const Problem& problem, std::optional<SeriesTime> reference)
    : problem_(problem), index_(problem.output_index()) {
  for (const Target& target : problem.targets) {
    if (!target.series.empty() && end_of(target.column).value > reference_.value)
      reference_ = end_of(target.column);
  }
  if (!reference) return;
  if (reference->dated != reference_.dated)
    throw InputError(
        {"--reference-date"},
        reference_.dated
            ? "the observations have dates, so write a date."
            : "the experiment has no 'start_date:', so write one of the model's times.");
  reference_ = *reference;
}

SeriesTime ForecastCalendar::end_of(std::size_t column) const {
  const OutputColumn& output = problem_.outputs[column];
  SeriesTime time{output.time, output.dated};
  const bool is_period =
      output.reported && problem_.reported_at(column).aggregate != Aggregate::none;
  if (is_period) time.value = period_of(problem_, index_, column).end;
  if (!time.dated) time = problem_.calendar.other_form(time).value_or(time);
  if (is_period) time.value -= 1;
  return time;
}

double ForecastCalendar::horizon_of(std::size_t column) const {
  const std::vector<std::size_t>& columns = index_.series(problem_.outputs[column].series);
  const auto next = std::ranges::upper_bound(columns, reference_.value, {},
                                             [&](std::size_t j) { return end_of(j).value; });
  // Beyond either end of the series, its steps are taken to go on at their mean length.
  const double first = end_of(columns.front()).value, last = end_of(columns.back()).value;
  const double step = last > first ? (last - first) / static_cast<double>(columns.size() - 1) : 1;
  const double outside = reference_.value < first
                             ? std::ceil((first - reference_.value) / step) - 1
                             : -std::floor(std::max(0.0, reference_.value - last) / step);
  return static_cast<double>(std::ranges::find(columns, column) - next + 1) + outside;
}

void ForecastForm::add_label(const std::string& column, const std::string& value) {
  constexpr std::array own{"reference_date", "horizon",     "target_end_date",
                           "scenario_id",    "output_type", "output_type_id",
                           "value"};
  if (std::ranges::count(own, column) > 0 ||
      std::ranges::any_of(labels, [&](const auto& label) { return label.first == column; }))
    throw InputError({"--label"}, "the forecast has a column '" + column + "' already.");
  column == "target" ? void(target = value) : void(labels.emplace_back(column, value));
}

void ForecastForm::check(const Problem& problem) const {
  static_cast<void>(ForecastCalendar(problem, reference));
  std::set<std::string> series;
  for (const Target& one : problem.targets) series.insert(one.series);
  series.erase("");
  if (series.empty())
    throw InputError(
        "a forecast is of the series that were observed, and this study has none. Leave out "
        "--quantiles and --samples.");
  if (target && series.size() > 1)
    throw InputError({"--label"}, "the forecast has several targets, " +
                                      listed({series.begin(), series.end()}) +
                                      ", which cannot share one name.");
}

void ProjectionAnalysis::write_forecast(CsvWriter& csv) const {
  const bool has_scenarios = projection.scenarios.size() > 1;
  csv.text("reference_date").text("target").text("horizon").text("target_end_date");
  for (const auto& [name, value] : form.labels) csv.text(name);
  (has_scenarios ? csv.text("scenario_id") : csv)
      .text("output_type")
      .text("output_type_id")
      .text("value")
      .end_row();
  for (const ScenarioRuns& scenario : projection.scenarios) {
    const ForecastCalendar calendar(scenario.problem, form.reference);
    // The scenarios share their observation errors, as they do their other chances.
    Random random(named_seed(fit.problem.seed, "forecast"));
    for (const Target& target : targets_to_come(scenario.problem)) {
      std::vector<double> values;
      for (const std::size_t run : projection.runs)
        values.push_back(scenario.output(run, target.column));
      if (finite_values(values).empty()) continue;
      if (form.with_observation_error)
        values = expected_observations(target, scenario, projection, fit, random);
      const auto write_row = [&](const char* type, double id, double value) {
        csv.text(calendar.reference().text())
            .text(form.target.value_or(target.series))
            .number(calendar.horizon_of(target.column))
            .text(calendar.end_of(target.column).text());
        for (const auto& [name, label] : form.labels) csv.text(label);
        (has_scenarios ? csv.text(scenario.name) : csv)
            .text(type)
            .number(id)
            .number(value)
            .end_row();
      };
      const std::vector<double> quantiles = quantiles_at(form.levels, values);
      for (std::size_t k = 0; k < quantiles.size(); ++k)
        write_row("quantile", form.levels[k], quantiles[k]);
      // Neighbouring draws may be copies of one run, so the samples are spread over all of them.
      for (std::size_t k = 0; k < form.samples; ++k)
        write_row("sample", static_cast<double>(k + 1), values[k * values.size() / form.samples]);
    }
  }
}

std::vector<std::string> ProjectionAnalysis::doubts_about_forecast() const {
  if (!form.is_asked_for() || !targets_to_come(projection.scenarios[0].problem).empty()) return {};
  return {
      "No observed series goes on after its last observation, so projection_forecast.csv has no "
      "rows. "
      "Give the model a later end, with --set simulator.OPTION=value."};
}

}  // namespace winnow::projection
