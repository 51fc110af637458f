#pragma once

#include <winnow/abi.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <string>
#include <vector>

#include "core/errors.hpp"

namespace winnow {

/// Copies a plugin's struct, setting to zero any members that were added after the plugin was
/// built.
template <class Table>
Table grown(const Table* table) {
  Table whole{};
  std::memcpy(&whole, table, std::min(table->size, sizeof whole));
  whole.size = sizeof whole;
  return whole;
}

const char* kind_name(int kind);

struct InstalledPlugin {
  winnow_plugin plugin;
  std::string name;
  std::filesystem::path library;
};

/// Finds plugins in a list of folders; the first with a name wins. Libraries are never unloaded.
class Catalog {
 public:
  explicit Catalog(std::vector<std::filesystem::path> folders);

  /// Searches `first`, then the folders in WINNOW_PLUGIN_PATH, then the bundled ones.
  static Catalog standard(std::vector<std::filesystem::path> first = {});

  /// If there is none, the error says where it looked and which libraries would not load.
  const InstalledPlugin& find(int kind, const std::string& name, const Location& where) const;

  std::string search_text() const;

  const std::vector<InstalledPlugin>& plugins() const { return plugins_; }
  const std::vector<std::string>& problems() const { return problems_; }

 private:
  void add_library(const std::filesystem::path& library);

  std::vector<std::filesystem::path> folders_;
  std::vector<InstalledPlugin> plugins_;
  std::vector<std::string> problems_;
};

}  // namespace winnow
