// `data:`, tables of runs that were made elsewhere.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/setting.hpp"
#include "input/tables/step_table.hpp"

namespace winnow {

/// Cells that the user's program writes for "no value", such as -1.
struct MissingCodes {
  std::vector<std::string> codes{};

  static MissingCodes read(const Setting& setting);
  /// The cell's number, or NaN.
  double number(const Table& table, std::size_t row, std::size_t column) const;
};

struct DataFiles {
  std::vector<Setting> files{};
  Setting join{}, where{};
  MissingCodes missing{};

  /// From a name, a list of names, or a map.
  static DataFiles read(const Setting& data);

  /// Reads the tables of `files`, each with a row per run. Empty files in a folder are skipped,
  /// since a job that died may leave one.
  std::vector<RunSheet> sheets(const std::filesystem::path& folder, WantedColumns wanted,
                               Remarks& remarks) const;
};

/// Guesses the inputs or the outputs, whichever `wanted` lacks, when no simulator declares them.
void guess_columns(const std::vector<RunSheet>& sheets, WantedColumns& wanted, Remarks& remarks);

/// Warns of each unused column that looks like a setting and varies between runs.
void remark_on_settings(const std::vector<RunSheet>& sheets, const WantedColumns& wanted,
                        Remarks& remarks);

/// Warns of each column that gives one of the simulator's constants another value than it has.
void compare_with_constants(const std::vector<RunSheet>& sheets, const WantedColumns& wanted,
                            const std::map<std::string, std::string>& constants, Remarks& remarks);

}  // namespace winnow
