#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "runtime/store.hpp"

namespace winnow {

struct WrittenResults {
  Json summary;
  std::vector<std::string> files;
};

/// Writes summary.json and the CSV files of a finished study. Each replaces the old one at once.
WrittenResults write_result_files(const Store& store, const std::filesystem::path& folder);

}  // namespace winnow
