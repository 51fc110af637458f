#pragma once

#include <filesystem>

#include "report/contents.hpp"

namespace winnow {

/// Writes summary.json and the CSV files, and returns their names.
std::vector<std::string> write_result_files(const Contents& contents,
                                            const std::filesystem::path& folder);

/// Asks for a stage's pending runs in next_points.csv, and makes the folder for their results.
void write_next_points(const std::filesystem::path& folder, const Problem& problem,
                       const Stage& stage);

}  // namespace winnow
