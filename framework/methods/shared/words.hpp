// What a method says of its result, and the phrases that methods share.
#pragma once

#include <string>
#include <vector>

#include "runtime/study/stored_result.hpp"

namespace winnow {

/// The closing words: the last screen, and the top of the report.
struct Answer {
  std::vector<std::string> findings{};
  std::vector<std::vector<std::string>> table{};  ///< the first row is its header
  std::vector<std::string> worries{};             ///< each says what to do
  std::string about_failures{};                   ///< follows the count of failed runs, if any
};

struct Reference {
  const char* citation;
  const char* in_full;
};

inline constexpr Reference bastos_and_ohagan{"Bastos and O'Hagan 2009",
                                             "Bastos LS, O'Hagan A (2009). Diagnostics for "
                                             "Gaussian process emulators. Technometrics 51(4)."};

/// A method's part of the paragraph for a paper. Each sentence ends with a space.
struct Paragraph {
  std::string method;
  std::vector<Reference> references{};  ///< listed only if the text cites them
  std::string after_runs{};             ///< follows the sentence that counts the runs
  bool emulates_outputs = false;
};

/// 0.123 as "12%". A half goes up, as it does in the page.
std::string percent(double share);
/// Four significant digits (five from 1,000, to suit years), and no exponent below ten million.
std::string four_digits(double value);
/// A standard error, to two digits. It is empty if that is not known.
std::string error_text(double se);
/// "1.5 to 2.25"
std::string interval_text(const Interval& ends);
/// 12,345
std::string with_commas(std::size_t count);
/// "1 wave", "2 waves"
std::string counted(std::size_t count, const std::string& noun);
/// The phrase for a plugin in a paper's methods section.
std::string in_words(const std::string& plugin);

}  // namespace winnow
