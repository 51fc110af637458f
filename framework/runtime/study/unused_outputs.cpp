#include "runtime/study/unused_outputs.hpp"

#include "input/text/series_time.hpp"

namespace winnow {

std::set<std::string> account_for_runs(const Stage& stage, const std::vector<OutputColumn>& columns,
                                       Remarks& account) {
  if (!stage.has_extras()) return {};
  // A list of one value is read in two ways, of which the study keeps one.
  std::set<std::string> other_readings;
  for (const OutputColumn& column : columns)
    other_readings.insert(column.series.empty() ? column.name + "[1]" : column.series);
  std::set<std::string> notes;
  std::set<std::string> loose;
  for (const RunRecord& run : stage.runs) {
    run.extra.each([&](const std::string& name, double value) {
      if (!name.starts_with(unused_mark)) {
        if (!other_readings.contains(name)) loose.insert(series_or_name(name));
      } else if (notes.insert(name).second) {
        account.leave(Unused::from_note(name, value, "the model's reply"));
      }
    });
  }
  return loose;
}

Unused outputs_without_columns(const std::set<std::string>& names, bool stored) {
  constexpr std::size_t most_named = 10;
  std::vector<std::string> quoted;
  quoted.reserve(names.size());
  for (const std::string& name : names) quoted.push_back("'" + name + "'");
  const std::string what = "the values of " + listed(quoted, most_named);
  return {what, "the model's reply",
          "some of " + what +
              " have no column, since the runs do not share their times or names, or the name is "
              "taken. Name those that you need in 'outputs:'.",
          !stored};
}

}  // namespace winnow
