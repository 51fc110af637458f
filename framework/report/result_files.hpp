#pragma once

#include <filesystem>

#include "report/contents.hpp"

namespace winnow {

/// Writes summary.json and the CSV files, and returns their names.
std::vector<std::string> write_result_files(const Contents& contents,
                                            const std::filesystem::path& folder);

/// As next_points.csv has them.
void write_pending_runs(std::ostream& stream, const Problem& problem, const Stage& stage);

}  // namespace winnow
