#include "placeholders.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace command {
namespace {

/// Calls visit(start, name) for each innermost pair of braces.
template <class Visit>
void each_placeholder(const std::string& text, const Visit& visit) {
  std::size_t open = std::string::npos;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '}' && open != std::string::npos)
      visit(open, text.substr(open + 1, i - open - 1));
    if (text[i] == '{' || text[i] == '}') open = text[i] == '{' ? i : std::string::npos;
  }
}

}  // namespace

std::string number_text(double value) {
  if (value == std::round(value) && std::abs(value) < 1e15)
    return std::to_string(std::llround(value));
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr};
}

std::string fill(const std::string& text, const Values& values) {
  std::string filled;
  std::size_t copied = 0;
  each_placeholder(text, [&](std::size_t start, const std::string& name) {
    const auto found = values.find(name);
    if (found == values.end()) return;
    filled.append(text, copied, start - copied) += found->second;
    copied = start + name.size() + 2;
  });
  return filled.append(text, copied);
}

void find_placeholders(const std::string& text, std::set<std::string>& names) {
  each_placeholder(text,
                   [&](std::size_t /*start*/, const std::string& name) { names.insert(name); });
}

}  // namespace command
