// Quantities that the user's formulas work out from a run's inputs and outputs. Like reported
// series, they are columns that are filled whenever runs are loaded, and are never stored.
#pragma once

#include "core/run_table.hpp"
#include "input/tables/formula.hpp"
#include "runtime/study/problem.hpp"

namespace winnow {

/// The names in the formulas under `derived:` that are not among these, nor derived themselves.
std::vector<std::string> other_names_in_derived(const Setting& derived,
                                                std::vector<std::string> names);

/// Reads `derived:` into a problem that has its inputs and its other columns, and adds a column for
/// each quantity. A formula may also name the simulator's `constants`.
void add_derived(const Setting& derived, const NamedNumbers& constants, Problem& problem,
                 Remarks& remarks);

/// The names of a row that holds all inputs and then all outputs.
FormulaScope scope_of(const Problem& problem);
/// That row for one run. A run that did not end well
/// has no outputs.
std::vector<double> formula_row(const Stage& stage, std::size_t run, const Problem& problem);
/// Warns of a series that is taken at its last step only, or discounted from a distant time 0.
void remark_on_formula(const Formula& formula, const Location& where, Remarks& remarks);

/// The runs of a first scenario, at the same draws and seeds.
struct BaselineRuns {
  const Stage& stage;
  const Problem& problem;
};
void fill_derived(Stage& stage, const Problem& problem, const BaselineRuns* baseline = nullptr);

/// Whether a derived column's formula, or one that it names, has `baseline()`.
bool rests_on_baseline(const Problem& problem, std::size_t column);

/// These columns, with each derived one replaced by those that it rests on.
std::vector<std::size_t> without_derived(const Problem& problem,
                                         std::span<const std::size_t> columns);

struct NamedColumn {
  std::string name;
  std::vector<double> values;

  bool operator==(const NamedColumn&) const = default;
};
/// The quantities that rest on inputs alone, at rows of all inputs.
std::vector<NamedColumn> derived_from_inputs(const Problem& problem, const Matrix& inputs);

}  // namespace winnow
