// The rows of tables as runs.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/input_space.hpp"
#include "core/run_table.hpp"
#include "input/experiment/data_files.hpp"

namespace winnow {

/// Returns the heading for one of winnow's own columns, such as "seed". It is prefixed with "run_"
/// if an input or output has that name.
std::string own_heading(std::string name, const InputSpace& space,
                        const std::vector<OutputColumn>& outputs);

/// An input that spans the values in its columns, for a study with no simulator to declare it. It
/// needs no column if the user has an `entry` for it.
InputRange input_of_data(const std::vector<RunSheet>& sheets, const std::string& name,
                         const Setting& entry);

/// A row of a table of runs.
struct DataRow {
  std::vector<double> inputs;  ///< none if only its seed says which run it is
  std::vector<double> outputs;
  std::uint64_t seed = 0;  ///< 0 if it has none
  bool ok = true;
  Location where{};
};

/// What is read from each row.
struct RowLayout {
  const InputSpace& space;
  const std::vector<OutputColumn>& outputs;
  /// The outputs that must have columns, though a series need not have every time. A row with no
  /// value for any of them is a failed run.
  const std::vector<std::size_t>& required;
  Calendar calendar;
  MissingCodes missing;
};

std::vector<DataRow> read_rows(const std::vector<RunSheet>& sheets, const RowLayout& layout);

/// Adds a remark if some rows seem to hold a failure code in place of their outputs.
void remark_on_codes(const std::vector<DataRow>& rows, const RowLayout& layout, Remarks& remarks);
/// Adds a remark if some replicates share a seed.
void remark_on_copies(const std::vector<DataRow>& rows, Remarks& remarks);

/// The rows as the stage "data".
Stage data_stage(const std::vector<DataRow>& rows, const InputSpace& space);

}  // namespace winnow
