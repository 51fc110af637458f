#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/remarks.hpp"

namespace winnow {

/// A part of an experiment as the user wrote it, with its place for error messages.
struct Setting {
  enum Kind : std::uint8_t { absent, scalar, list, map };

  Kind kind = absent;
  std::string key{};             ///< under which its parent map holds it
  std::string text{};            ///< of a scalar
  std::vector<Setting> items{};  ///< of a list or a map, in the order written
  Location where{};
  bool quoted = false;  ///< a scalar that is text even if it looks like a number

  std::optional<std::string> untrimmed{};  ///< quoted text that has blanks at an end
  UseMark use{};  ///< of a scalar that the user wrote; the readers in options.hpp set it

  /// Counts it and all within it as used.
  void mark_used() const {
    use.set();
    for (const Setting& item : items) item.mark_used();
  }

  const std::string& as_typed() const { return untrimmed ? *untrimmed : text; }
  explicit operator bool() const { return kind != absent; }

  /// A map's entry; an absent setting if there is none.
  const Setting& operator[](const std::string& name) const {
    static const Setting none;
    if (kind != map) return none;
    for (const Setting& item : items) {
      if (item.key == name) return item;
    }
    return none;
  }

  static Setting of(const std::string& text) { return {scalar, {}, text}; }
};

}  // namespace winnow
