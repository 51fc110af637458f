#include "input/experiment/observed_groups.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <unordered_set>

#include "core/limits.hpp"
#include "input/experiment/observed_times.hpp"
#include "input/tables/column_roles.hpp"

namespace winnow {
namespace {

/// With more groups than this, the user has likelier forgotten to choose a place.
constexpr std::size_t most_guessed_groups = 20;

std::set<std::string> groups_in(const Table& table, const std::vector<std::size_t>& columns) {
  std::set<std::string> groups;
  for (std::size_t row = 0; row < table.rows(); ++row)
    groups.insert(joined_cells(table, row, columns));
  return groups;
}

std::size_t distinct_rows(const Table& table, const std::vector<std::string>& keys,
                          const std::vector<std::size_t>& columns) {
  std::unordered_set<std::string> seen;
  for (std::size_t row = 0; row < table.rows(); ++row)
    seen.insert(keys[row] + "\n" + joined_cells(table, row, columns));
  return seen.size();
}

void refuse_line_list(const Table& table, const std::vector<std::size_t>& times) {
  const auto id = first_column(table, {"id", "case_id", "case", "patient_id", "case_number"});
  if (!id || times.empty() || groups_in(table, {*id}).size() < table.rows()) return;
  throw InputError(
      table.heading(),
      fmt::format(
          "this table seems to have a row for each case, and these must be counted. Add "
          "'count: {}' under 'observations:'. If its rows are samples, add 'repeats: independent'.",
          table.names()[times[0]]));
}

}  // namespace

std::vector<std::size_t> columns_that_tell_apart(const Table& table,
                                                 const std::vector<std::string>& keys,
                                                 const std::set<std::size_t>& taken,
                                                 const std::vector<std::size_t>& times,
                                                 Remarks& remarks) {
  const std::size_t distinct_keys = distinct_rows(table, keys, {});
  if (distinct_keys == table.rows()) return {};
  refuse_line_list(table, times);
  std::vector<std::size_t> candidates;
  for (std::size_t column = 0; column < table.names().size(); ++column) {
    const std::string& name = table.names()[column];
    // One that differs in every row numbers the samples.
    if (!taken.contains(column) && !is_bookkeeping(name) && !names_time_or_part(name) &&
        (distinct_keys == 1 || groups_in(table, {column}).size() < table.rows()))
      candidates.push_back(column);
  }
  std::stable_partition(candidates.begin(), candidates.end(),
                        [&](std::size_t column) { return !table.numeric(column); });
  std::vector<std::size_t> by;
  std::vector<std::string> names;
  std::size_t distinct = distinct_keys;
  for (const std::size_t column : candidates) {
    by.push_back(column);
    const std::size_t now = distinct < table.rows() ? distinct_rows(table, keys, by) : distinct;
    if (now > distinct) {
      names.push_back(table.names()[column]);
    } else {
      by.pop_back();
    }
    distinct = now;
  }
  if (by.empty()) return by;
  const std::set<std::string> groups = groups_in(table, by);
  const std::string advice = fmt::format(
      "Under 'observations:', keep one by 'where', add them up by 'repeats: sum', or give each a "
      "series of its own by 'by: [{}]'.",
      fmt::join(names, ", "));
  const std::string found = fmt::format("rows of one time differ in {} ({})", listed(names),
                                        listed({groups.begin(), groups.end()}, 4));
  if (distinct < table.rows() || groups.size() > most_guessed_groups ||
      table.rows() > limits::emulated_outputs)
    throw InputError(table.heading(), found + ". " + advice);
  remarks.add("groups " + table.source(), {table.source()},
              found + ", so each group is taken for a series of its own. " + advice);
  return by;
}

}  // namespace winnow
