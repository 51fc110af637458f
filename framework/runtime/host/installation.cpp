#include "runtime/host/installation.hpp"

#include <algorithm>
#include <boost/dll/runtime_symbol_info.hpp>
#include <cstdlib>

#include "core/errors.hpp"

namespace winnow {
namespace {

/// Returns the instruction set levels that this processor supports, widest vectors first.
std::vector<std::string> processor_levels() {
  std::vector<std::string> levels;
#ifdef __x86_64__
  const bool v3 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                  __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
  const bool v4 = v3 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                  __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") &&
                  __builtin_cpu_supports("avx512vl");
  if (v4) levels.emplace_back("x86-64-v4");
  if (v3) levels.emplace_back("x86-64-v3");
#endif
  levels.emplace_back("baseline");
  return levels;
}

}  // namespace

std::filesystem::path installed(const std::filesystem::path& relative) {
  const std::filesystem::path prefix = boost::dll::program_location().parent_path().parent_path();
  return relative.empty() ? prefix : prefix / relative;
}

std::vector<std::filesystem::path> bundled_plugin_folders() {
  const std::vector<std::string> levels = processor_levels();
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
