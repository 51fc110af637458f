#include "runtime/host/cpu_quota.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>

namespace winnow {

std::size_t within_quota(std::size_t cores, const std::filesystem::path& root) {
  namespace fs = std::filesystem;
  std::ifstream groups(root / "proc/self/cgroup");
  // Each line is NUMBER:CONTROLLERS:PATH. Version 2 of control groups names no controllers.
  for (std::string number, controllers, group; std::getline(groups, number, ':') &&
                                               std::getline(groups, controllers, ':') &&
                                               std::getline(groups, group);) {
    if (!controllers.empty() &&
        (std::string(",").append(controllers) + ",").find(",cpu,") == std::string::npos)
      continue;
    // A group is limited by its ancestors too, and a container may see only the topmost.
    for (fs::path place = fs::path(group).relative_path();; place = place.parent_path()) {
      const fs::path folder = root / "sys/fs/cgroup" / controllers / place;
      double quota = 0;
      double period = 0;
      if (controllers.empty()) {
        std::ifstream(folder / "cpu.max") >> quota >> period;
      } else {
        std::ifstream(folder / "cpu.cfs_quota_us") >> quota;
        std::ifstream(folder / "cpu.cfs_period_us") >> period;
      }
      if (quota > 0 && period > 0)
        cores = std::min(cores, static_cast<std::size_t>(std::ceil(quota / period)));
      if (place.empty()) break;
    }
  }
  return cores;
}

}  // namespace winnow
