#include "cli/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "cli/console.hpp"

namespace winnow::cli {

std::string wrapped(const std::string& text) {
  constexpr std::size_t width = 88;
  std::istringstream words(printable(text));
  std::string lines;
  std::size_t line_start = 0;
  for (std::string word; words >> word; lines += word) {
    if (lines.empty()) continue;
    const bool fits = lines.size() - line_start + word.size() < width;
    lines += fits ? ' ' : '\n';
    if (!fits) line_start = lines.size();
  }
  return lines + '\n';
}

std::string aligned(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (widths[k] > 0) text += fmt::format("  {:<{}}", printable(row[k]), widths[k]);
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

}  // namespace winnow::cli
