#pragma once

#include <filesystem>
#include <winnow/host.hpp>

#include "core/run_table.hpp"
#include "runtime/study/problem.hpp"

namespace winnow::page {

/// Draws the data over these runs from the priors, as an SVG file.
void save_prior_figure(const Problem& problem, const Stage& runs, const std::filesystem::path& file,
                       const Host& host);

}  // namespace winnow::page
