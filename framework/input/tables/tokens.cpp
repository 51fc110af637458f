#include "input/tables/tokens.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "input/tables/table.hpp"
#include "input/text/number.hpp"
#include "input/text/text_file.hpp"

namespace winnow {
namespace {

bool in_word(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
         c == '.' || static_cast<unsigned char>(c) >= 0x80;
}

class Tokenizer {
 public:
  /// Unknown names are added to `unknown_names` if that is given, and otherwise refused.
  Tokenizer(const Vocabulary& words, std::string kind, Location where,
            std::vector<std::string>* unknown_names = nullptr)
      : names_(words.names),
        functions_(words.functions),
        kind_(std::move(kind)),
        where_(std::move(where)),
        unknown_names_(unknown_names) {}

  std::vector<std::string> split(std::string_view text) const {
    std::vector<std::string> tokens;
    while (!text.empty()) {
      if (text[0] == ' ' || text[0] == '\t' || text[0] == '\n' || text[0] == '`') {
        text.remove_prefix(1);
      } else {
        tokens.push_back(take(text));
      }
    }
    return tokens;
  }

 private:
  std::string take(std::string_view& text) const {
    const auto advance = [&](std::size_t length, std::string token) {
      text.remove_prefix(length);
      return token;
    };
    std::size_t longest = names_.size();
    for (std::size_t i = 0; i < names_.size(); ++i) {
      const std::size_t length = names_[i].size();
      if (length > 0 && text.starts_with(names_[i]) &&
          (length == text.size() || !in_word(text[length])) &&
          (longest == names_.size() || length > names_[longest].size())) {
        longest = i;
      }
    }
    const std::size_t matched = longest < names_.size() ? names_[longest].size() : 0;
    for (const std::string_view function : functions_) {
      if (function.size() >= matched && text.starts_with(function) &&
          trimmed(text.substr(function.size())).starts_with('('))
        return advance(function.size(), std::string(function));
    }
    // A series' name, before a time that it does not have, is not the series.
    if (matched > 0 && (functions_.empty() || !text.substr(matched).starts_with('[')))
      return advance(matched, fmt::format("v{}", longest));

    static const std::vector<std::pair<std::string, std::string>> symbols{
        {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"&&", "and"},
        {"||", "or"}, {"**", "^"},  {"≤", "<="},  {"≥", ">="},  {"&", "and"},
        {"|", "or"},  {"!", "not"}, {"=", "=="}};
    for (const auto& [written, meant] : symbols) {
      if (text.starts_with(written)) return advance(written.size(), meant);
    }
    if (!in_word(text[0])) return advance(1, std::string(1, text[0]));

    const bool number = (text[0] >= '0' && text[0] <= '9') || text[0] == '.';
    std::size_t length = 1;
    while (length < text.size() &&
           (in_word(text[length]) || (number && (text[length] == '-' || text[length] == '+') &&
                                      (text[length - 1] == 'e' || text[length - 1] == 'E')))) {
      ++length;
    }
    const std::string word(text.substr(0, length));
    static const std::set<std::string> known{"and", "or",  "not", "abs",   "sqrt", "exp", "log",
                                             "sin", "cos", "tan", "log10", "log2", "min", "max"};
    if (word == "pi") return advance(length, "3.141592653589793");
    if (word == "log" || word == "ln") return advance(length, "ln");
    if (known.contains(word)) return advance(length, word);
    if (const auto value = parse_number(word); value && std::isfinite(*value)) {
      return advance(length, number_text(*value));
    }
    if (text.substr(length).starts_with('['))
      length = std::min(text.find(']'), text.size() - 1) + 1;
    if (unknown_names_ == nullptr) {
      const std::string name(text.substr(0, length));
      const auto [index, written] = loosely_named(text);
      // Without its punctuation, I[1.5] would be I[15].
      if (written == 0 || (name != word && !functions_.empty()))
        throw InputError(where_, unknown_name(kind_, functions_.empty() ? word : name, names_));
      return advance(written, fmt::format("v{}", index));
    }
    return advance(length, unknown_names_->emplace_back(text.substr(0, length)));
  }

  /// Finds the longest run of leading words that matches a name, ignoring case and punctuation.
  /// Returns the name's index and the length matched, which is 0 if there is no match.
  std::pair<std::size_t, std::size_t> loosely_named(std::string_view text) const {
    std::pair<std::size_t, std::size_t> found{0, 0};
    const std::size_t limit =
        std::min({text.find_first_of("+-*/^(),<>=!&|`"), text.size(), std::size_t{200}});
    for (std::size_t end = 1; end <= limit; ++end) {
      if (text[end - 1] == ' ' || (end < limit && text[end] != ' ')) continue;
      const auto name =
          std::ranges::find(names_, meant_name(std::string(text.substr(0, end)), names_));
      if (name != names_.end()) found = {name - names_.begin(), end};
    }
    return found;
  }

  const std::vector<std::string>& names_;
  std::span<const std::string_view> functions_;
  std::string kind_;
  Location where_;
  std::vector<std::string>* unknown_names_;
};

}  // namespace

std::vector<std::string> tokens_of(std::string_view text, const Vocabulary& words,
                                   const std::string& kind, const Location& where) {
  return Tokenizer(words, kind, where).split(text);
}

std::vector<std::string> unknown_names_in(std::string_view text, const Vocabulary& words) {
  std::vector<std::string> unknown_names;
  Tokenizer(words, "", {}, &unknown_names).split(text);
  return unknown_names;
}

}  // namespace winnow
