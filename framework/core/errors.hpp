#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace winnow {

/// Where the user wrote something: a file and line, or a flag.
struct Location {
  std::string source;
  int line = 0;  ///< from 1; 0 if there is none

  std::string text() const { return line > 0 ? source + ":" + std::to_string(line) : source; }
};

/// Something that the user can put right. The message gives the cause and what to do.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& message) : std::runtime_error(message) {}
  InputError(const Location& where, const std::string& message)
      : std::runtime_error(where.source.empty() ? message : where.text() + ": " + message) {}
};

/// Joins names as "a, b and c", cut short after `most` of them.
std::string listed(const std::vector<std::string>& names, std::size_t most = 30);

/// The valid name that is fewest edits from `given`; empty if none is near, or within `most_edits`.
std::string nearest_name(const std::string& given, const std::vector<std::string>& valid,
                         std::size_t most_edits = 100);

/// Says that `given` is no known `kind`, and what the user may have meant.
std::string unknown_name(const std::string& kind, const std::string& given,
                         const std::vector<std::string>& valid);

}  // namespace winnow
