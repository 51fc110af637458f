#include "input/text/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <optional>
#include <system_error>
#include <utility>

namespace winnow {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text((std::string_view(encoding) == "UTF-8" ? 1 : 3) * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  const bool converted = iconv(converter, &in, &in_left, &out, &out_left) != std::string::npos;
  iconv_close(converter);
  if (!converted) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a mark, UTF-16 shows as a zero in every other byte.
  std::array<std::size_t, 2> zeros{};
  const std::string_view start = bytes.substr(0, 512);
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1 : 0;
  if (4 * zeros[1] > start.size() && zeros[0] == 0) return "UTF-16LE";
  if (4 * zeros[0] > start.size() && zeros[1] == 0) return "UTF-16BE";
  return nullptr;
}

void refuse_known_binaries(std::string_view bytes, const std::string& source) {
  constexpr const char* from_excel = "In Excel, choose File > Save As > CSV UTF-8";
  constexpr const char* from_frame = "Read it in R or Python and write it as CSV";
  static const std::vector<std::array<std::string_view, 3>> kinds{
      {zip_mark, "a workbook or an archive", from_excel},
      {"\xD0\xCF\x11\xE0", "a workbook in Excel's old format", from_excel},
      {"PAR1\x15", "a Parquet file", from_frame},
      {"ARROW1\0"sv, "an Arrow or Feather file", from_frame},
      {"X\n\0\0\0"sv, "an R object", "Write it by write.csv"},
      {gzip_mark, "packed by gzip", "Unpack it"},
      {"\xFD"
       "7zXZ",
       "packed by xz", "Unpack it"},
      {"\x28\xB5\x2F\xFD", "packed by zstd", "Unpack it"},
      {"BZh91AY", "packed by bzip2", "Unpack it"}};
  for (const auto& [mark, kind, advice] : kinds) {
    if (bytes.starts_with(mark) ||
        (mark.starts_with("PAR1") && bytes.starts_with("PAR1") && bytes.ends_with("PAR1")))
      throw InputError({source}, fmt::format("this is {}, not text. {}, and name that file here.",
                                             kind, advice));
  }
}

std::string with_plain_line_ends(std::string_view text) {
  if (text.find('\r') == std::string_view::npos) return std::string(text);
  std::string plain;
  plain.reserve(text.size());
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r') {
      plain += text[i];
    } else if (!text.substr(i + 1).starts_with('\n') && !text.substr(i + 1).starts_with("\r\n")) {
      plain += '\n';
    }
  }
  return plain;
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& source) {
  refuse_known_binaries(bytes, source);
  std::optional<std::string> text;
  if (const char* encoding = wide_encoding(bytes)) {
    text = to_utf8(bytes, encoding);
  } else if (std::ranges::all_of(bytes,
                                 [](char c) { return static_cast<unsigned char>(c) < 0x80; })) {
    text = std::exchange(bytes, {});
  } else {
    text = to_utf8(bytes, "UTF-8");
    if (!text) text = to_utf8(bytes, "WINDOWS-1252");
  }
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError({source}, "this is not text in a known encoding. Save it as UTF-8.");
  }
  std::string().swap(bytes);  // a table may be gigabytes
  std::string_view rest = *text;
  while (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // the end-of-file mark of DOS programs
  return with_plain_line_ends(rest);
}

void require_within_bytes(std::size_t bytes, std::size_t most_bytes, const std::string& source) {
  if (bytes <= most_bytes) return;
  throw InputError(
      {source},
      fmt::format("the file is over the limit of {} MB. Check that it is the one that you meant.",
                  most_bytes >> 20U));
}

std::string read_text_file(const std::filesystem::path& path, std::size_t most_bytes,
                           const Location& named_at) {
  return decode_text(read_file_bytes(path, most_bytes, named_at), path.string());
}

std::string read_file_bytes(const std::filesystem::path& path, std::size_t most_bytes,
                            const Location& named_at) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    throw InputError(named_at, fmt::format("'{}' is a folder. Name a file.", path.string()));
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw InputError(named_at, fmt::format("cannot read '{}': {}. Check the path.", path.string(),
                                           std::generic_category().message(errno)));
  }
  const std::uintmax_t size = std::filesystem::is_regular_file(path, ignored)
                                  ? std::filesystem::file_size(path, ignored)
                                  : 0;
  std::string bytes;
  std::array<char, 1U << 16U> block{};
  while (file.read(block.data(), block.size()) || file.gcount() > 0) {
    require_within_bytes(std::max<std::uintmax_t>(size, bytes.size() + file.gcount()), most_bytes,
                         path.string());
    const std::string_view part(block.data(), file.gcount());
    bytes.reserve(size);
    bytes += part;
    // No text holds eight zero bytes in a row, so the file can be refused without reading on.
    if (!bytes.starts_with(gzip_mark) && !bytes.starts_with(zip_mark) &&
        part.find("\0\0\0\0\0\0\0\0"sv) != std::string_view::npos)
      break;
  }
  return bytes;
}

std::string_view trimmed(std::string_view text) {
  const auto plain = [](char letter) { return letter > ' ' && letter < '\x7f'; };
  if (text.empty() || (plain(text.front()) && plain(text.back()))) return text;
  constexpr std::array blanks{" "sv,        "\t"sv,           "\n"sv,
                              "\xC2\xA0"sv, "\xE2\x80\x8B"sv, "\xEF\xBB\xBF"sv};
  for (std::size_t before = text.size() + 1; text.size() < before;) {
    before = text.size();
    for (const std::string_view blank : blanks) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

}  // namespace winnow
