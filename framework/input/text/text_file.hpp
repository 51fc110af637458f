#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "core/errors.hpp"

namespace winnow {

/// A file as UTF-8 with "\n" line ends and no byte-order mark. It may be in UTF-8, UTF-16, UTF-32
/// or Windows-1252. `named_at` is where the user named the file.
std::string read_text_file(const std::filesystem::path& path, std::size_t most_bytes,
                           const Location& named_at = {});

/// Decodes bytes in memory as `read_text_file` decodes a file.
std::string decode_text(std::string bytes, const std::string& source);

/// Removes blanks, no-break spaces and zero-width spaces from both ends.
std::string_view trimmed(std::string_view text);

}  // namespace winnow
