#pragma once

#include <filesystem>
#include <functional>
#include <ostream>

namespace winnow {

/// Replaces a file atomically: a reader sees the old file or the new one, never a part.
void replace_file(const std::filesystem::path& path,
                  const std::function<void(std::ostream&)>& write);

}  // namespace winnow
