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

  /// The tables of `files`, each with a row per run. An empty file in a folder, as a job that died
  /// leaves it, is passed over.
  std::vector<RunSheet> sheets(const std::filesystem::path& folder, WantedColumns wanted,
                               Remarks& remarks) const;
};

/// For a study with no simulator to declare them, fills in the kind that `wanted` lacks.
void guess_columns(const std::vector<RunSheet>& sheets, WantedColumns& wanted, Remarks& remarks);

/// Says which columns are left out though they seem to be settings that vary.
void remark_on_unused(const std::vector<RunSheet>& sheets, const WantedColumns& wanted,
                      Remarks& remarks);

}  // namespace winnow
