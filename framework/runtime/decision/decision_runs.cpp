#include "runtime/decision/decision_runs.hpp"

#include <fmt/format.h>

#include "input/experiment/vector_inputs.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::decision {

using projection::ScenarioRuns;

DecisionRuns::DecisionRuns(const DecisionFile& file, const std::vector<Scenario>& scenarios,
                           projection::ScenarioRunner& runner)
    : file_(file),
      runner_(runner),
      scenarios_(runner.check_all(scenarios)),
      later_(file["inputs"], file.folder, file.names_in_formulas(), scenarios_, runner) {}

bool DecisionRuns::is_deterministic() const {
  return std::ranges::all_of(scenarios_, &projection::CheckedScenario::deterministic);
}

std::vector<bool> DecisionRuns::set_levers(const std::vector<std::string>& names) {
  std::vector<bool> whole;
  for (const std::string& name : levers_ = names) {
    const Location& where = entry_of_input(file_["levers"], name).where;
    if (later_.space().place_of(name) < later_.space().all().size())
      throw InputError(where,
                       fmt::format("'{}' is both a lever and under 'inputs'. Keep one.", name));
    lever_destinations_.push_back(runner_.destination_of(name, scenarios_[0], true, where));
    whole.push_back(lever_destinations_.back().is_whole);
  }
  return whole;
}

NamedTable DecisionRuns::uncertain_inputs(std::size_t count) const {
  const ModelFit& fit = runner_.fit();
  const InputSpace& later = later_.space();
  const Matrix later_values = later_.values(count, seed(), runner_.workers().host());
  std::vector<NamedColumn> columns;
  for (std::size_t k = 0; k < fit.problem.space.all().size(); ++k) {
    const InputRange& input = fit.problem.space.all()[k];
    const auto is_it = [&](const projection::Destination& lever) { return lever.input == k; };
    if (input.fixed() || later.place_of(input.name) < later.all().size() ||
        std::ranges::any_of(lever_destinations_, is_it))
      continue;
    NamedColumn& column = columns.emplace_back(NamedColumn{input.name, std::vector<double>(count)});
    for (std::size_t i = 0; i < count; ++i)
      column.values[i] = fit.draws.posterior(i % distinct_draws(), k);
  }
  for (std::size_t k = 0; k < later.all().size(); ++k) {
    if (!later.all()[k].fixed()) columns.push_back({later.all()[k].name, later_values.column(k)});
  }
  NamedTable table{"inputs", names_of(columns), Matrix(count, columns.size())};
  for (std::size_t k = 0; k < columns.size(); ++k) {
    for (std::size_t i = 0; i < count; ++i) table.values(i, k) = columns[k].values[i];
  }
  return table;
}

/// The file's derived quantities, and then its measures. Each extends the row.
std::vector<Formula> DecisionRuns::formulas_for(const ScenarioRuns& runs,
                                                const NamedNumbers& constants) {
  FormulaScope scope = scope_of(runs.problem);
  for (const InputRange& input : later_.space().all()) {
    const auto is_it = [&](const OutputColumn& output) {
      return output.series_or_name() == series_or_name(input.name);
    };
    if (std::ranges::any_of(runs.problem.outputs, is_it))
      throw InputError(
          file_["inputs"].where,
          fmt::format("'{}' is the name of an output too. Rename the input.", input.name));
    scope.add(input.name);
  }
  for (const std::string& lever : levers_) scope.add(lever);
  for (const auto& [name, value] : constants) scope.add_constant(name, value);
  std::vector<Formula> formulas;
  const auto add = [&](const std::string& text, const Location& where) {
    const Formula& formula = formulas.emplace_back(text, scope, where);
    remark_on_formula(formula, where, runner_.account);
    const auto is_relative = [&](std::size_t place) {
      const std::size_t j = place - runs.stage.inputs.columns();
      return j < runs.problem.outputs.size() && runs.problem.outputs[j].derived &&
             rests_on_baseline(runs.problem, j);
    };
    if (!levers_.empty() &&
        (formula.uses_baseline() || std::ranges::any_of(formula.places(), is_relative)))
      throw InputError(where,
                       "baseline() means the first of listed options, and a search has none. Put "
                       "in its place the mean that 'winnow project' gives with no action.");
  };
  for (const Setting& quantity : file_["derived"].items) {
    add(to_text(quantity, "the formula of '" + quantity.key + "'"), quantity.where);
    if (std::ranges::count(scope.names(), quantity.key) > 0)
      throw InputError(
          quantity.where,
          fmt::format("the name '{}' is taken. Rename the derived quantity.", quantity.key));
    scope.add(quantity.key);
  }
  // An error in a cost or an effect should name its own line, and not the net benefit's.
  for (const RunMeasure& part : std::span(file_.measures).subspan(file_.objectives))
    Formula(part.text, scope, part.where);
  for (const RunMeasure& measure : file_.measures) add(measure.text, measure.where);
  return formulas;
}

std::vector<Matrix> DecisionRuns::measures_of(const std::vector<ScenarioRuns>& runs,
                                              const RunSet& set, const Matrix& later) {
  std::vector<Matrix> all;
  std::vector<Formula> of_first;
  Matrix first_rows;
  for (std::size_t s = 0; s < runs.size(); ++s) {
    const std::vector<Formula> formulas = formulas_for(runs[s], scenarios_[s].constants);
    if (s == 0) of_first = formulas;
    Matrix& measures = all.emplace_back();
    for (std::size_t i = 0; i < set.draws.size(); ++i) {
      std::vector<double> row = formula_row(runs[s].stage, i, runs[s].problem);
      std::ranges::copy(later.row(i), std::back_inserter(row));
      if (!levers_.empty()) std::ranges::copy(set.levers.row(i), std::back_inserter(row));
      for (std::size_t f = 0; f < formulas.size(); ++f) {
        const Formula::Baseline first{of_first[f],
                                      s > 0 ? first_rows.row(i) : std::span<const double>()};
        row.push_back(formulas[f].at(row, s > 0 ? &first : nullptr));
      }
      if (s == 0) first_rows.add_row(row);
      const std::span values = std::span(row).last(file_.measures.size());
      if (runs[s].stage.runs[i].status != RunStatus::ok || !std::isfinite(sum_of(values)))
        std::ranges::fill(values, std::nan(""));
      measures.add_row(values);
    }
    record(runs[s], set, measures);
  }
  return all;
}

void DecisionRuns::record(const ScenarioRuns& runs, const RunSet& set, const Matrix& measures) {
  for (std::size_t i = 0; i < measures.rows(); ++i) {
    const RunRecord& run = runs.stage.runs[i];
    std::vector<double> row{static_cast<double>(set.draws[i] + 1), static_cast<double>(run.seed)};
    if (!levers_.empty()) std::ranges::copy(set.levers.row(i), std::back_inserter(row));
    std::ranges::copy(measures.row(i), std::back_inserter(row));
    table_.values.add_row(row);
    const bool is_lost = std::isnan(measures(i, 0));
    const std::string message = !is_lost                      ? ""
                                : !run.message.empty()        ? run.message
                                : run.status == RunStatus::ok ? "a formula has no finite value"
                                                              : "it never came back";
    table_.labels.push_back({runs.name, message});
    if (is_lost && lost_++ == 0) first_loss_ = message;
  }
}

std::vector<Matrix> DecisionRuns::measure(const std::vector<RunSet>& sets) {
  std::vector<Matrix> all(scenarios_.size());
  std::vector<ScenarioRuns> awaited;
  for (const RunSet& set : sets) {
    if (set.draws.empty()) continue;
    auto draws = projection::SeededDraws::of(runner_.fit().draws.posterior, set.draws, seed(),
                                             set.replicate);
    const Matrix later =
        later_.values(std::ranges::max(set.draws) + 1, seed(), runner_.workers().host())
            .select(set.draws);
    later_.add_to(draws, later);
    for (std::size_t k = 0; k < levers_.size(); ++k)
      draws.set(lever_destinations_[k], set.levers.column(k));
    std::vector<ScenarioRuns> runs;
    runs.reserve(scenarios_.size());
    for (const projection::CheckedScenario& scenario : scenarios_)
      runs.push_back(runner_.run(scenario, draws));
    if (!awaited.empty() || std::ranges::any_of(runs, &ScenarioRuns::awaited)) {
      awaited.insert(awaited.end(), runs.begin(), runs.end());
      continue;
    }
    for (const ScenarioRuns& one : runs) remove(one.folder / next_points_file);
    projection::compare_with_first(runs);
    const std::vector<Matrix> measures = measures_of(runs, set, later);
    for (std::size_t s = 0; s < all.size(); ++s) all[s].add_rows(measures[s]);
    if (!first_runs_) first_runs_ = std::move(runs[0]);
    if (lost_ == table_.values.rows())
      throw InputError(
          file_.measures[0].where,
          fmt::format("none of the first {} runs has a value for the decision. Of the first: {}",
                      lost_, first_loss_));
  }
  if (!awaited.empty()) throw RunsAwaited(std::move(awaited));
  return all;
}

void DecisionRuns::account_for(Decision& decision) {
  // Each set starts the model anew, so an edit in the meantime would reach only the later ones.
  runner_.check_unchanged(first_runs_.value());
  table_.columns = {"option", "message", "draw", "seed"};
  table_.columns.insert(table_.columns.end(), levers_.begin(), levers_.end());
  for (const RunMeasure& measure : file_.measures) table_.columns.push_back(measure.text);
  decision.runs = table_.values.rows();
  if (lost_ > 0)
    runner_.account.add(
        "lost", {},
        fmt::format(
            "{} of the {} runs gave no value, and are left out. The answer holds only if that had "
            "nothing to do with their results. Of the first: {}",
            lost_, decision.runs, first_loss_));
  decision.run_table = std::move(table_);
  decision.account = runner_.account;
}

}  // namespace winnow::decision
