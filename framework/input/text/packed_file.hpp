// Tables that are not kept as plain text.
#pragma once

#include <filesystem>
#include <string>

#include "core/errors.hpp"

namespace winnow {

/// The text of a table, which may be packed by gzip or zip, or be an Excel workbook. `FILE#PART`
/// names one of a workbook's sheets, or one of an archive's files.
std::string read_table_text(const std::filesystem::path& path, const Location& named_at);

/// The same from bytes in memory. `part` may be empty.
std::string unpack_table(std::string bytes, const std::string& part, const std::string& source);

}  // namespace winnow
