#include "input/text/zip_archive.hpp"

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <array>

#include "core/limits.hpp"
#include "input/text/text_file.hpp"

namespace winnow {

ZipArchive::ZipArchive(std::string_view bytes, std::string source)
    : source_(std::move(source)), archive_(nullptr, zip_discard) {
  zip_source_t* buffer = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (buffer == nullptr) throw std::bad_alloc();
  archive_.reset(zip_open_from_source(buffer, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(buffer);
  refuse_as_damaged();
}

void ZipArchive::refuse_as_damaged() const {
  throw InputError({source_},
                   "this workbook or archive is damaged, or has a password. Download it again, or "
                   "in Excel choose File > Save As > CSV UTF-8.");
}

std::vector<std::string> ZipArchive::names() const {
  std::vector<std::string> all;
  for (zip_int64_t k = 0; k < zip_get_num_entries(archive_.get(), 0); ++k) {
    if (const char* name = zip_get_name(archive_.get(), k, 0)) all.emplace_back(name);
  }
  return all;
}

bool ZipArchive::has(const std::string& name) const {
  return zip_name_locate(archive_.get(), name.c_str(), 0) >= 0;
}

std::string ZipArchive::read(const std::string& name) const {
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen(archive_.get(), name.c_str(), 0), zip_fclose);
  if (!file) refuse_as_damaged();
  std::string bytes;
  std::array<char, 1U << 16U> block{};
  for (zip_int64_t got = 0; (got = zip_fread(file.get(), block.data(), block.size())) != 0;) {
    if (got < 0) refuse_as_damaged();
    require_within_bytes(bytes.append(block.data(), got).size(), limits::table_bytes, source_);
  }
  return bytes;
}

std::size_t ZipArchive::choose(const std::string& kind, const std::vector<std::string>& parts,
                               const std::string& given) const {
  if (parts.empty()) throw InputError({source_}, "the file is empty. It needs a table.");
  if (given.empty() && parts.size() == 1) return 0;
  if (const auto found = std::ranges::find(parts, given); found != parts.end())
    return found - parts.begin();
  if (!given.empty()) throw InputError({source_}, unknown_name(kind, given, parts));
  throw InputError(
      {source_},
      fmt::format("it has the {}s {}. Name one after the file's name, as in '{}#{}'.", kind,
                  listed(parts), source_.substr(source_.rfind('/') + 1), parts[0]));
}

}  // namespace winnow
