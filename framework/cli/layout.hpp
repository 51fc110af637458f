// Text for a terminal.
#pragma once

#include <string>
#include <vector>

namespace winnow::cli {

/// Breaks text at spaces into lines that fit a terminal, each ending with a newline.
std::string wrapped(const std::string& text);

/// Indented rows whose columns line up.
std::string aligned(const std::vector<std::vector<std::string>>& rows);

}  // namespace winnow::cli
