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

/// Removes the answer of the store's latest analysis from its folder, so that it cannot be taken
/// for that of the next. The tables of runs stay.
void remove_result_files(const Store& store);

}  // namespace winnow
