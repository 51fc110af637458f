// Excel's .xlsx workbooks, which are zip archives of XML.
#pragma once

#include "input/text/zip_archive.hpp"

namespace winnow {

bool is_workbook(const ZipArchive& archive);

/// A sheet as CSV, with a line for each row. Cells that Excel shows as dates are written as dates.
/// `sheet` may be empty if only one has any cells.
std::string sheet_as_text(const ZipArchive& archive, const std::string& sheet);

}  // namespace winnow
