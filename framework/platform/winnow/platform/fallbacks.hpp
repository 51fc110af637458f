// Every call that is neither standard C++ nor POSIX is made in this folder, beside a fallback.
#pragma once

#include <cstdlib>

namespace winnow::platform {

/// Whether WINNOW_POSIX_ONLY asks for the fallbacks. They are compiled on Linux too, so that one
/// build can test both ways.
inline bool posix_only() {
  static const bool asked = [] {
    const char* value = std::getenv("WINNOW_POSIX_ONLY");
    return value != nullptr && *value != '\0';
  }();
  return asked;
}

}  // namespace winnow::platform
