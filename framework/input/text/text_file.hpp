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

/// The first bytes of a packed file.
inline constexpr std::string_view gzip_mark = "\x1F\x8B", zip_mark = "PK\x03\x04";

/// Of a file that can be neither text nor packed, only enough is read to refuse it.
std::string read_file_bytes(const std::filesystem::path& path, std::size_t most_bytes,
                            const Location& named_at);
void require_within_bytes(std::size_t bytes, std::size_t most_bytes, const std::string& source);

/// Decodes bytes in memory as `read_text_file` decodes a file.
std::string decode_text(std::string bytes, const std::string& source);

/// Removes blanks, no-break spaces and zero-width spaces from both ends.
std::string_view trimmed(std::string_view text);

}  // namespace winnow
