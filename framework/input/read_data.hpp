// `data:`, tables of runs that were made elsewhere.
#pragma once

#include <string>
#include <vector>

#include "core/input_space.hpp"
#include "core/outputs.hpp"
#include "core/run_table.hpp"
#include "core/setting.hpp"
#include "input/table.hpp"

namespace winnow {

/// The tables that a file, a folder or a pattern stands for, in the order of their names. Empty
/// files in a folder, as jobs that died leave them, are passed over.
std::vector<Table> read_tables(const std::filesystem::path& path,
                               const std::vector<std::string>& expected,
                               const Location& named_at = {});

/// The table's numeric columns, other than `taken`, row names and winnow's own bookkeeping.
std::vector<std::string> other_columns(const Table& table, const std::vector<std::string>& taken);

/// The heading of a column of winnow's own, such as "seed". The model's names come first.
std::string own_heading(std::string name, const InputSpace& space,
                        const std::vector<OutputColumn>& outputs);

/// An input that spans the values in its columns, for a study with no simulator to declare it. It
/// needs no column if the user has an `entry` for it.
InputRange input_of_data(const std::vector<Table>& tables, const std::string& name,
                         const Setting& entry);

/// A row of a table of runs.
struct DataRow {
  std::vector<double> inputs;  ///< none if only its seed says which run it is
  std::vector<double> outputs;
  std::uint64_t seed = 0;  ///< 0 if it has none
  bool ok = true;
  Location where{};
};

/// The outputs at `required` must have columns; a row with none of them is failed.
std::vector<DataRow> read_rows(const std::vector<Table>& tables, const InputSpace& space,
                               const std::vector<OutputColumn>& outputs,
                               const std::vector<std::size_t>& required);

/// The rows as the stage "data".
Stage data_stage(const std::vector<DataRow>& rows);

}  // namespace winnow
