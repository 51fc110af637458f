#pragma once

#include <memory>
#include <string>
#include <vector>

struct zip;

namespace winnow {

/// A zip file in memory. The bytes must outlive it.
class ZipArchive {
 public:
  ZipArchive(std::string_view bytes, std::string source);

  const std::string& source() const { return source_; }
  std::vector<std::string> names() const;
  bool has(const std::string& name) const;
  std::string read(const std::string& name) const;
  /// The place of `given` among the archive's parts. It may be empty if there is only one.
  std::size_t choose(const std::string& kind, const std::vector<std::string>& parts,
                     const std::string& given) const;
  [[noreturn]] void refuse_as_damaged() const;

 private:
  std::string source_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
};

}  // namespace winnow
