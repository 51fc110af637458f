#include "input/text/packed_file.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <array>
#include <memory>

#include "core/limits.hpp"
#include "input/text/text_file.hpp"
#include "input/text/workbook.hpp"

namespace winnow {
namespace {

std::string gunzipped(std::string& bytes, const std::string& source) {
  z_stream stream{};
  constexpr int gzip_window = 16 + MAX_WBITS;
  if (inflateInit2(&stream, gzip_window) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_in = bytes.size();
  std::string text;
  std::array<char, 1U << 16U> block{};
  while (true) {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      throw InputError({source}, "this gzip file is damaged or cut short. Download it again.");
    text.append(block.data(), block.size() - stream.avail_out);
    require_within_bytes(text.size(), limits::table_bytes, source);
    if (status != Z_STREAM_END) continue;
    if (stream.avail_in == 0) return text;
    inflateReset(&stream);  // files that were joined end to end
  }
}

}  // namespace

std::string unpack_table(std::string bytes, const std::string& part, const std::string& source) {
  if (bytes.starts_with(zip_mark)) {
    const ZipArchive archive(bytes, source);
    if (is_workbook(archive)) return sheet_as_text(archive, part);
    std::vector<std::string> files = archive.names();
    std::erase_if(files, [](const std::string& name) {
      return name.ends_with('/') || name.starts_with("__MACOSX/");
    });
    return decode_text(archive.read(files[archive.choose("file", files, part)]), source);
  }
  if (!part.empty())
    throw InputError({source}, fmt::format("this is no workbook or archive. Remove '#{}'.", part));
  return decode_text(bytes.starts_with(gzip_mark) ? gunzipped(bytes, source) : std::move(bytes),
                     source);
}

std::string read_table_text(const std::filesystem::path& path, const Location& named_at) {
  std::error_code ignored;
  const std::string whole = path.string();
  std::size_t hash = exists(path, ignored) ? std::string::npos : whole.find('#');
  while (hash != std::string::npos &&
         !std::filesystem::is_regular_file(whole.substr(0, hash), ignored))
    hash = whole.find('#', hash + 1);
  const std::string file = whole.substr(0, hash);
  return unpack_table(read_file_bytes(file, limits::table_bytes, named_at),
                      hash == std::string::npos ? "" : whole.substr(hash + 1), file);
}

}  // namespace winnow
