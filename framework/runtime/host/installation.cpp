#include "runtime/host/installation.hpp"

#include <algorithm>
#include <boost/dll/runtime_symbol_info.hpp>
#include <cstdlib>
#include <winnow/platform/machine.hpp>

#include "core/errors.hpp"

namespace winnow {

std::filesystem::path installed(const std::filesystem::path& relative) {
  const std::filesystem::path prefix = boost::dll::program_location().parent_path().parent_path();
  return relative.empty() ? prefix : prefix / relative;
}

std::vector<std::filesystem::path> bundled_plugin_folders() {
  const std::vector<std::string> levels = platform::processor_levels();
  auto level = levels.begin();
  if (const char* cap = std::getenv("WINNOW_CPU"); cap != nullptr && *cap != '\0') {
    level = std::find(levels.begin(), levels.end(), cap);
    if (level == levels.end())
      throw InputError({"WINNOW_CPU"}, unknown_name("level for this processor:", cap, levels));
  }
  const std::filesystem::path common = installed("lib/winnow");
  for (std::error_code ignored; level != levels.end(); ++level) {
    if (is_directory(common / *level, ignored)) return {common / *level, common};
  }
  return {common};
}

}  // namespace winnow
