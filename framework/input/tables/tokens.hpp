// Splits a condition or a formula into words. Name k becomes "vk", and each operator gets one
// spelling.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/errors.hpp"

namespace winnow {

struct Vocabulary {
  const std::vector<std::string>& names;
  /// Functions beyond the mathematical ones. Such a word counts only before a bracket.
  std::span<const std::string_view> functions{};
};

/// `kind` says what the names are, for the error about one that is unknown.
std::vector<std::string> tokens_of(std::string_view text, const Vocabulary& words,
                                   const std::string& kind, const Location& where);

std::vector<std::string> unknown_names_in(std::string_view text, const Vocabulary& words);

}  // namespace winnow
