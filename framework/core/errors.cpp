#include "core/errors.hpp"

#include <algorithm>
#include <numeric>

namespace winnow {
namespace {

bool same_letter(char a, char b) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return lower(a) == lower(b);
}

/// Counts insertions, deletions, substitutions and swaps of adjacent letters, ignoring case.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> before(b.size() + 1);
  std::vector<std::size_t> last(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(last.begin(), last.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t change = same_letter(a[i - 1], b[j - 1]) ? 0 : 1;
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + change});
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1])) {
        row[j] = std::min(row[j], before[j - 2] + 1);
      }
    }
    before.swap(last);
    last.swap(row);
  }
  return last[b.size()];
}

}  // namespace

std::string listed(const std::vector<std::string>& names, std::size_t most) {
  std::string text;
  const std::size_t shown = std::min(most, names.size());
  for (std::size_t i = 0; i < shown; ++i) {
    if (i > 0) text += i + 1 == names.size() ? " and " : ", ";
    text += names[i];
  }
  if (shown < names.size()) text += " and " + std::to_string(names.size() - shown) + " more";
  return text;
}

std::string nearest_name(const std::string& given, const std::vector<std::string>& valid,
                         std::size_t most_edits) {
  constexpr std::size_t longest_compared = 200;
  std::string best;
  std::size_t fewest = std::min(most_edits, std::max<std::size_t>(2, given.size() / 2)) + 1;
  for (const std::string& name : valid) {
    const std::size_t edits =
        edit_distance(given.substr(0, longest_compared), name.substr(0, longest_compared));
    if (edits < fewest) {
      fewest = edits;
      best = name;
    }
  }
  return best;
}

std::string unknown_name(const std::string& kind, const std::string& given,
                         const std::vector<std::string>& valid) {
  std::string text = "unknown " + kind + " '" + given + "'.";
  if (valid.empty()) return text + " There are none.";
  if (const std::string near = nearest_name(given, valid); !near.empty()) {
    text += " Did you mean '" + near + "'?";
  }
  return text + " Choose from " + listed(valid) + ".";
}

}  // namespace winnow
