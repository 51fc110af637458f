#pragma once

#include <string>
#include <vector>

#include "core/json.hpp"

namespace winnow {

/// What a study found, in words, from its summary.
struct Answer {
  std::vector<std::string> findings{};
  std::vector<std::vector<std::string>> table{};  ///< the first row is its header
  std::vector<std::string> worries{};             ///< each says what to do
};

Answer answer_of(const Json& summary);

Answer matching_answer(const Json& summary);
Answer emulation_answer(const Json& summary);
Answer learning_answer(const Json& summary);
Answer outcome_answer(const Json& summary);

/// 0.123 as "12%".
std::string percent(const Json& share);
/// To four digits, with a decimal for years, and no exponent below ten million.
std::string four_digits(double value);
/// "1.5 to 2.25", from a list of two numbers.
std::string interval_text(const Json& ends);
/// 12,345
std::string with_commas(std::size_t count);

}  // namespace winnow
