#include "report/derived_draws.hpp"

#include "methods/method.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/study/derived.hpp"

namespace winnow {
namespace {

bool holds_draws(const NamedTable& table) {
  return table.name == "posterior" || table.name == prior_method;
}

}  // namespace

NamedTable with_derived_columns(NamedTable table, const Problem& problem) {
  if (!holds_draws(table)) return table;
  const std::vector<NamedColumn> columns = derived_from_inputs(problem, table.values);
  Matrix values(table.values.rows(), table.columns.size() + columns.size());
  for (std::size_t i = 0; i < values.rows(); ++i) {
    auto place = std::ranges::copy(table.values.row(i), values.row(i).begin()).out;
    for (const NamedColumn& column : columns) *place++ = column.values[i];
  }
  for (const NamedColumn& column : columns) table.columns.push_back(column.name);
  table.values = std::move(values);
  return table;
}

Json derived_summary(const StudyRecord& record) {
  Json summary;
  if (!record.result) return summary;
  const auto table = std::ranges::find_if(record.result->tables, holds_draws);
  if (table == record.result->tables.end()) return summary;
  for (const auto& [name, all] : derived_from_inputs(record.problem, table->values)) {
    const std::vector<double> values = finite_values(all);
    if (all.empty()) continue;
    Json& entry = summary[name];
    if (values.size() < all.size()) entry["undefined_draws"] = all.size() - values.size();
    if (values.empty()) continue;
    entry["median"] = quantile_of(values, 0.5);
    entry["interval_90"] = {quantile_of(values, 0.05), quantile_of(values, 0.95)};
  }
  return summary;
}

void tell_derived(const StudyRecord& record, Answer& answer) {
  const Json summary = derived_summary(record);
  for (const auto& [name, entry] : summary.items()) {
    if (entry.contains("undefined_draws"))
      answer.worries.push_back("'" + name + "' has no finite value at " +
                               counted(entry["undefined_draws"], "draw") +
                               ", which its interval leaves out. Check its formula.");
    if (!entry.contains("median") || answer.table.empty()) continue;
    answer.table.push_back(
        {name, four_digits(entry["median"]), interval_text(entry["interval_90"])});
    answer.table.back().resize(answer.table[0].size());
  }
}

}  // namespace winnow
