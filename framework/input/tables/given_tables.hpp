#pragma once

#include <functional>

#include "input/tables/table.hpp"

namespace winnow {

/// Opens a user's tables of one kind, and enters each of their columns in the account. One that no
/// reader has used by the end is named as unused. The times of a series count as one column.
class GivenTables {
 public:
  /// What it would mean if a column stayed unused.
  struct IfUnused {
    std::string why;  ///< it follows "the column 'NAME' "
    bool matters = false;
  };
  /// It gives nothing for a column that holds nothing of the user's, such as row numbers.
  using Judge = std::function<std::optional<IfUnused>(const Table&, std::size_t column)>;

  GivenTables(Remarks& remarks, Judge judge) : remarks_(remarks), judge_(std::move(judge)) {}

  Table read(const std::filesystem::path& path, const std::vector<std::string>& expected,
             const Location& named_at = {});
  /// For a table that has been read already.
  Table enter(Table table);

 private:
  Remarks& remarks_;
  Judge judge_;
  std::shared_ptr<Table::Marks> marks_ = std::make_shared<Table::Marks>();
};

/// The entry for a column that is known to be unused.
Unused unused_column(const Table& table, std::size_t column, const GivenTables::IfUnused& meaning);

}  // namespace winnow
