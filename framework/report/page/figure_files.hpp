#pragma once

#include <filesystem>
#include <string>
#include <winnow/host.hpp>

#include "core/json.hpp"

namespace winnow::page {

/// Runs the page's own drawing code on this data, and returns each file's name and contents.
Json draw_figures(const std::string& data, const Host& host);
/// Runs the page's own drawing code on its data, and saves each figure in the folder.
void save_figures(const std::string& data, const std::filesystem::path& folder, const Host& host);
/// Removes those that `save_figures` made.
void remove_figures(const std::filesystem::path& folder);

}  // namespace winnow::page
