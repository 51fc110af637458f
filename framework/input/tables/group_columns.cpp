#include "input/tables/group_columns.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <unordered_map>

#include "core/limits.hpp"

namespace winnow {
namespace {

using ColumnList = std::vector<std::size_t>;

/// More columns than this together are seldom one group, and all their orders must be tried.
constexpr std::size_t most_group_columns = 3;
/// Of the columns that might tell groups apart, only the first few are tried.
constexpr std::size_t most_group_candidates = 8;

class GroupSpreader {
 public:
  GroupSpreader(const Table& table, const WantedColumns& wanted, std::set<std::string> lacking)
      : table_(table), lacking_(std::move(lacking)), keys_(time_columns(table)) {
    for (std::size_t column = 0; column < table.names().size(); ++column) {
      const std::string& name = table.names()[column];
      if (std::ranges::count(keys_, column) > 0) continue;
      const bool is_input = std::ranges::count(wanted.inputs, meant_name(name, wanted.inputs)) > 0;
      // Row numbers differ between the groups, and so are neither keys nor values.
      if (is_input || numbers_runs(name)) keys_.push_back(column);
      if (is_input || name.empty() || numbers_runs(name)) continue;
      if (table.numeric(column)) values_.push_back(column);
      if (candidates_.size() < most_group_candidates && repeats_its_values(column))
        candidates_.push_back(column);
    }
  }

  /// The fewest columns whose groups give a lacking name; none if there are no such columns.
  ColumnList find_groups() const {
    std::vector<ColumnList> tried{{}};
    for (std::size_t next = 0; next < tried.size() && tried[next].size() < most_group_columns;
         ++next) {
      for (const std::size_t column : candidates_) {
        if (std::ranges::count(tried[next], column) > 0) continue;
        ColumnList by = tried[next];
        by.push_back(column);
        const std::vector<std::string> names = series_names(by, groups_by(by));
        if (std::ranges::any_of(names, [&](const auto& one) { return is_lacking(one); })) return by;
        tried.push_back(std::move(by));
      }
    }
    return {};
  }

  Table spread(const ColumnList& by) const {
    const std::vector<std::string> groups = groups_by(by);
    const ColumnList values = values_beside(by);
    std::vector<std::string> names;
    for (const std::size_t column : keys_) names.push_back(table_.names()[column]);
    for (const std::string& name : series_names(by, groups)) names.push_back(name);
    for (const std::size_t column : by) table_.mark_used(column);
    for (const std::size_t column : values) table_.mark_used(column);
    Table wide = table_.with_columns(std::move(names));
    for (const auto& rows : rows_by_step(by, groups)) {
      const std::size_t any = rows.begin()->second;
      for (const std::size_t column : keys_) wide.add_cell(table_.text(any, column));
      for (const std::size_t column : values) {
        for (std::size_t group = 0; group < groups.size(); ++group) {
          const auto row = rows.find(group);
          wide.add_cell(row != rows.end() ? table_.text(row->second, column) : "");
        }
      }
      wide.end_row(table_.where(any).line);
    }
    return wide;
  }

 private:
  bool is_lacking(const std::string& name) const { return lacking_.contains(folded_name(name)); }

  bool repeats_its_values(std::size_t column) const {
    std::set<std::string_view> seen;
    for (std::size_t row = 0; row < table_.rows(); ++row) seen.insert(table_.text(row, column));
    return 2 * seen.size() <= table_.rows() || !table_.numeric(column);
  }

  /// In the order in which they first appear.
  std::vector<std::string> groups_by(const ColumnList& by) const {
    std::vector<std::string> groups;
    std::set<std::string> seen;
    for (std::size_t row = 0;
         row < table_.rows() && groups.size() * values_.size() < limits::columns; ++row) {
      std::string group = joined_cells(table_, row, by);
      if (seen.insert(group).second) groups.push_back(std::move(group));
    }
    return groups;
  }

  ColumnList values_beside(const ColumnList& by) const {
    ColumnList values = values_;
    std::erase_if(values, [&](std::size_t column) { return std::ranges::count(by, column) > 0; });
    return values;
  }

  std::vector<std::string> series_names(const ColumnList& by,
                                        const std::vector<std::string>& groups) const {
    const ColumnList values = values_beside(by);
    const bool stand_alone =
        values.size() == 1 &&
        std::ranges::any_of(groups, [&](const std::string& group) { return is_lacking(group); });
    std::vector<std::string> names;
    for (const std::size_t column : values) {
      for (const std::string& group : groups)
        names.push_back(stand_alone ? group : group_series(table_.names()[column], group));
    }
    return names;
  }

  /// For each step of each run, the row of each group.
  std::vector<std::map<std::size_t, std::size_t>> rows_by_step(
      const ColumnList& by, const std::vector<std::string>& groups) const {
    std::unordered_map<std::string, std::size_t> numbers;
    for (const std::string& group : groups) numbers.emplace(group, numbers.size());
    std::vector<std::map<std::size_t, std::size_t>> steps;
    // A group that comes again at one time is another replicate, which the reader of steps judges.
    std::unordered_map<std::string, std::vector<std::size_t>> places;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const auto group = numbers.find(joined_cells(table_, row, by));
      if (group == numbers.end())
        throw InputError(table_.where(row),
                         fmt::format("its groups are over the limit of {} series. Report fewer.",
                                     limits::columns));
      std::vector<std::size_t>& own = places[joined_cells(table_, row, keys_)];
      const auto free = std::ranges::partition_point(
          own, [&](std::size_t step) { return steps[step].contains(group->second); });
      const std::size_t step = free != own.end() ? *free : own.emplace_back(steps.size());
      if (step == steps.size()) steps.emplace_back();
      steps[step][group->second] = row;
    }
    return steps;
  }

  const Table& table_;
  std::set<std::string> lacking_;  ///< folded
  ColumnList keys_, values_, candidates_;
};

}  // namespace

std::string group_series(const std::string& column, const std::string& group) {
  return group.empty() ? column : column + "_" + group;
}

Table with_groups_as_columns(Table table, const WantedColumns& wanted) {
  std::set<std::string> lacking;
  for (const std::string& name : wanted.output_bases()) lacking.insert(folded_name(name));
  for (const std::string& heading : table.names())
    lacking.erase(folded_name(series_or_name(heading)));
  if (lacking.empty() || table.rows() < 2) return table;
  const GroupSpreader spreader(table, wanted, std::move(lacking));
  const ColumnList by = spreader.find_groups();
  return by.empty() ? table : spreader.spread(by);
}

}  // namespace winnow
