// The parts of the page's data. Each `add_` function sets keys that page/src/study.ts describes.
#pragma once

#include "report/contents.hpp"
#include "runtime/stored_study.hpp"

namespace winnow::page {

inline constexpr std::size_t most_outputs = 24;

inline std::span<const std::size_t> shown_outputs(const Problem& problem) {
  return std::span(problem.emulated).first(std::min(problem.emulated.size(), most_outputs));
}

/// Empty if the runs were made elsewhere.
std::string simulator_name(const Contents& contents);
Json methods_text(const Contents& contents);

void add_runs(const Contents& contents, Json& data);
void add_region(const Contents& contents, const StoredStudy& study, Json& data);
void add_chances(const Contents& contents, const StoredStudy& study, Json& data);
void add_surface(const Contents& contents, const StoredStudy& study, Json& data);
void add_sliders(const Contents& contents, const StoredStudy& study, Json& data);

}  // namespace winnow::page
