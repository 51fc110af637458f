#pragma once

#include <filesystem>

#include "runtime/host/workers.hpp"

namespace winnow::jobs {

/// Makes report.html and figures/ from the store, also while the study runs. Gives the page's path.
std::filesystem::path report(const std::filesystem::path& folder, const Workers& workers);

}  // namespace winnow::jobs
