#include "runtime/study/derived.hpp"

#include <fmt/format.h>

#include <set>

#include "input/text/options.hpp"
#include "runtime/execution/varied_options.hpp"
#include "runtime/study/series_columns.hpp"

namespace winnow {
namespace {

/// The names of all inputs and of the first `count` outputs.
FormulaScope scope_before(const Problem& problem, std::size_t count) {
  FormulaScope scope;
  for (const InputRange& input : problem.space.all()) {
    scope.add(input.name);
    if (input.name.starts_with(option_prefix)) scope.add_alias(short_option_name(input.name));
  }
  for (const OutputColumn& output : std::span(problem.outputs).first(count)) {
    const bool in_steps = output.dated && problem.calendar.start;
    scope.add(output.name, output.series.empty() ? std::nan("")
                           : in_steps            ? problem.calendar.steps_at(output.time)
                                                 : output.time);
  }
  return scope;
}

std::size_t first_derived(const Problem& problem) {
  return problem.outputs.size() - problem.derived.size();
}

/// Each may name those before it. A study's own were checked when they were first read.
std::vector<Formula> derived_formulas(const Problem& problem) {
  FormulaScope scope = scope_before(problem, first_derived(problem));
  for (const auto& [name, value] : problem.derived_constants) scope.add_constant(name, value);
  std::vector<Formula> formulas;
  for (const auto& [name, text] : problem.derived) {
    formulas.emplace_back(text, scope, Location{"the derived quantity '" + name + "'"});
    scope.add(name);
  }
  return formulas;
}

/// The model's own and the reported columns that each derived quantity rests on.
std::vector<std::set<std::size_t>> derived_sources(const Problem& problem,
                                                   const std::vector<Formula>& formulas) {
  const std::size_t inputs = problem.space.all().size();
  std::vector<std::set<std::size_t>> sources(formulas.size());
  for (std::size_t q = 0; q < formulas.size(); ++q) {
    for (const std::size_t place : formulas[q].places()) {
      if (place >= inputs + first_derived(problem)) {
        sources[q].merge(std::set(sources[place - inputs - first_derived(problem)]));
      } else if (place >= inputs) {
        sources[q].insert(place - inputs);
      }
    }
  }
  return sources;
}

}  // namespace

std::vector<std::string> other_names_in_derived(const Setting& derived,
                                                std::vector<std::string> names) {
  for (const std::string& name : keys_of(derived)) names.push_back(name);
  std::vector<std::string> others;
  for (const Setting& quantity : derived.items)
    std::ranges::copy(Formula::other_names(quantity.text, names), std::back_inserter(others));
  return others;
}

void add_derived(const Setting& derived, const NamedNumbers& constants, Problem& problem,
                 Remarks& remarks) {
  if (!derived) return;
  if (derived.kind != Setting::map)
    throw InputError(derived.where,
                     "write 'derived' as {name: formula, ...}, such as {r0: beta / gamma}.");
  FormulaScope scope = scope_before(problem, problem.outputs.size());
  for (const std::string& name : other_names_in_derived(derived, scope.names())) {
    if (const auto constant = constants.find(name); constant != constants.end()) {
      problem.derived_constants.insert(*constant);
      scope.add_constant(name, constant->second);
    }
  }
  for (const Setting& quantity : derived.items) {
    const std::string text = to_text(quantity, "the formula of '" + quantity.key + "'");
    if (std::ranges::count(scope.names(), quantity.key) > 0 ||
        quantity.key.find('[') != std::string::npos)
      throw InputError(quantity.where,
                       fmt::format("'{}' is the name of an input or an output already, or has a "
                                   "square bracket. Rename the derived quantity.",
                                   quantity.key));
    const Formula formula(text, scope, quantity.where);
    remark_on_formula(formula, quantity.where, remarks);
    scope.add(quantity.key);
    problem.derived.emplace_back(quantity.key, text);
    problem.outputs.push_back(
        {.name = quantity.key, .meaning = text, .unnamed = true, .derived = true});
  }
}

FormulaScope scope_of(const Problem& problem) {
  return scope_before(problem, problem.outputs.size());
}

std::vector<double> formula_row(const Stage& stage, std::size_t run, const Problem& problem) {
  const std::span<const double> inputs = stage.inputs.row(stage.runs[run].point);
  std::vector<double> row(inputs.begin(), inputs.end());
  row.resize(inputs.size() + problem.outputs.size(), std::nan(""));
  if (stage.runs[run].status == RunStatus::ok)
    std::ranges::copy(stage.outputs.row(run), row.begin() + std::ssize(inputs));
  return row;
}

void remark_on_formula(const Formula& formula, const Location& where, Remarks& remarks) {
  for (const std::string& name : formula.last_steps())
    remarks.add("last step of " + name, where,
                fmt::format("'{0}' is a series, and this formula takes only its last step. Write "
                            "sum({0}) for its total, or last({0}) if that is meant.",
                            name));
  if (const std::optional<double> start = formula.late_discounting())
    remarks.add("late discounting", where,
                fmt::format("This formula has 'time' in an exponent, and its series starts at time "
                            "{0:g}. If it discounts, the answer is wrong: write (time - {0:g}).",
                            *start));
}

void fill_derived(Stage& stage, const Problem& problem, const BaselineRuns* baseline) {
  if (problem.derived.empty()) return;
  const std::vector<Formula> formulas = derived_formulas(problem);
  const std::vector<Formula> of_baseline =
      baseline != nullptr ? derived_formulas(baseline->problem) : formulas;
  const std::vector<std::set<std::size_t>> sources = derived_sources(problem, formulas);
  Stage continued = stage;
  continue_ended_series(continued, problem);
  const std::size_t first = first_derived(problem);
  for (const std::size_t i : stage.runs_with(RunStatus::ok)) {
    std::vector<double> row = formula_row(continued, i, problem);
    const std::vector<double> other =
        baseline != nullptr ? formula_row(baseline->stage, i, baseline->problem) : row;
    for (std::size_t q = 0; q < formulas.size(); ++q) {
      const Formula::Baseline base{of_baseline[q], other};
      // A sum over the times of a shorter version of the model would pass for the whole.
      const bool is_known =
          stage.unknown.empty() ||
          std::ranges::all_of(sources[q], [&](std::size_t j) { return stage.knows(j); });
      const double value =
          is_known ? formulas[q].at(row, baseline != nullptr ? &base : nullptr) : std::nan("");
      row[stage.inputs.columns() + first + q] = stage.outputs(i, first + q) =
          std::isfinite(value) ? value : std::nan("");
    }
  }
}

bool rests_on_baseline(const Problem& problem, std::size_t column) {
  const Formula formula = derived_formulas(problem)[column - first_derived(problem)];
  const std::size_t inputs = problem.space.all().size();
  return formula.uses_baseline() || std::ranges::any_of(formula.places(), [&](std::size_t place) {
           return place >= inputs + first_derived(problem) &&
                  rests_on_baseline(problem, place - inputs);
         });
}

std::vector<std::size_t> without_derived(const Problem& problem,
                                         std::span<const std::size_t> columns) {
  std::vector<std::size_t> own(columns.begin(), columns.end());
  if (std::erase_if(own, [&](std::size_t j) { return problem.outputs[j].derived; }) == 0)
    return own;
  std::vector<std::set<std::size_t>> sources = derived_sources(problem, derived_formulas(problem));
  std::set<std::size_t> more;
  for (const std::size_t j : columns) {
    if (problem.outputs[j].derived) more.merge(sources[j - first_derived(problem)]);
  }
  for (const std::size_t j : own) more.erase(j);
  own.insert(own.end(), more.begin(), more.end());
  return own;
}

std::vector<NamedColumn> derived_from_inputs(const Problem& problem, const Matrix& inputs) {
  if (problem.derived.empty()) return {};
  const std::vector<Formula> formulas = derived_formulas(problem);
  const std::vector<std::set<std::size_t>> sources = derived_sources(problem, formulas);
  std::vector<NamedColumn> columns;
  for (std::size_t q = 0; q < formulas.size(); ++q) {
    if (sources[q].empty()) columns.push_back({problem.derived[q].first, {}});
  }
  std::vector<double> row(inputs.columns() + problem.outputs.size());
  for (std::size_t i = 0; i < inputs.rows(); ++i) {
    std::ranges::copy(inputs.row(i), row.begin());
    for (std::size_t q = 0, next = 0; q < formulas.size(); ++q) {
      if (sources[q].empty())
        columns[next++].values.push_back(row[inputs.columns() + first_derived(problem) + q] =
                                             formulas[q].at(row));
    }
  }
  return columns;
}

}  // namespace winnow
