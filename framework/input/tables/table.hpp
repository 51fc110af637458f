#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/remarks.hpp"
#include "input/text/dates.hpp"

namespace winnow {

/// A table as people save it: any common delimiter and encoding, decimal commas, a title above the
/// header, comments, empty rows, row names. docs/tables.md lists the rules.
class Table {
 public:
  /// The header is the line that holds most of the `expected` names.
  Table(const std::string& text, std::string source, const std::vector<std::string>& expected);
  /// A file that the user gives is read through `GivenTables`, which accounts for its columns.
  static Table read(const std::filesystem::path& path, const std::vector<std::string>& expected,
                    const Location& named_at = {});

  const std::vector<std::string>& names() const { return names_; }
  const std::string& source() const { return source_; }
  std::size_t rows() const { return lines_.size(); }
  Location where(std::size_t row) const { return {source_, lines_[row]}; }

  /// The column with this name; failing that, the one that differs only in case, accents and
  /// punctuation, unless that is the exact name of another expected column.
  std::optional<std::size_t> find(const std::string& name) const;
  std::size_t require(const std::string& name) const;

  /// A look at a cell, which does not count as a use of its column.
  std::string_view text(std::size_t row, std::size_t column) const;
  /// This and `number` are for a cell whose value is used, and mark its column.
  std::string_view word(std::size_t row, std::size_t column) const {
    mark_used(column);
    return text(row, column);
  }
  /// NaN for an empty cell or NA.
  double number(std::size_t row, std::size_t column) const;
  bool holds_number(std::size_t row, std::size_t column) const;
  bool numeric(std::size_t column) const;
  bool missing(std::size_t row, std::size_t column) const;
  void mark_used(std::size_t column) const { uses_[column].set(); }
  bool is_used(std::size_t column) const { return uses_[column].is_set(); }
  /// Gives each column the mark of its name, or of its series. Tables made from this one get them
  /// too.
  using Marks = std::map<std::string, UseMark>;
  void track_use(std::shared_ptr<const Marks> marks);
  /// Whether a title or the like stood above the header.
  bool had_title() const { return had_title_; }
  /// A sentence, if it is not certain whether its points are decimal or stand between thousands.
  std::optional<std::string> guess_about_points() const;
  /// For a text that has been given a header, which its file lacks.
  void forget_first_line();
  /// Where the header is.
  Location heading() const { return {source_, header_line_}; }

  /// A table from the same file, to be filled by `add_cell` and `end_row`. Its cells are read as
  /// this one's are.
  Table with_columns(std::vector<std::string> names) const;
  void add_cell(std::string_view text) { cell_ends_.push_back((cells_ += text).size()); }
  /// A cell of another table, which may have another decimal mark.
  void add_cell(const Table& other, std::size_t row, std::size_t column);
  void end_row(int line) { lines_.push_back(line); }
  Table select(std::span<const std::size_t> rows) const;

  /// By heading: the order of day and month, as rows that are no longer here showed it.
  std::map<std::string, DateOrder> date_orders;

 private:
  Table() = default;
  void add_row(std::vector<std::string>& fields, int line);
  double parsed(std::size_t row, std::size_t column) const;
  void index_names();
  bool lacks_header() const;
  void detect_decimal_mark();
  void weigh_points_for_thousands();

  std::string source_;
  std::set<std::string> expected_;
  char delimiter_ = ',';
  int header_line_ = 0;
  bool had_title_ = false;
  std::vector<std::string> names_;
  std::unordered_multimap<std::string, std::size_t> by_name_, by_folded_name_, by_time_;
  std::shared_ptr<const Marks> marks_;
  std::vector<UseMark> uses_;  ///< by column
  std::vector<int> lines_;
  std::string cells_;  ///< all cells joined end to end, to keep a large table small
  std::vector<std::size_t> cell_ends_{0};
  bool has_decimal_point_ = false;
  bool has_decimal_comma_ = false;
  bool points_are_guessed_ = false;
};

/// Returns the name in lower case, without accents or punctuation.
std::string folded_name(std::string_view name);

/// Returns the one valid name with the same folded form as `given`, or else `given` itself.
std::string meant_name(const std::string& given, const std::vector<std::string>& valid);

}  // namespace winnow
