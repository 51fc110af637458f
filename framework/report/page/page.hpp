#pragma once

#include <filesystem>

#include "report/contents.hpp"
#include "runtime/host/workers.hpp"

namespace winnow {

/// Writes report.html, then figures/. The page's source is in report/web, where study.ts describes
/// the data that it is given.
void write_report(const Contents& contents, const Workers& workers,
                  const std::filesystem::path& folder);

}  // namespace winnow
