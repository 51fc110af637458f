// What the operating system can tell of this machine and its processes.
#pragma once

#include <sched.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <thread>
#include <vector>
#include <winnow/platform/fallbacks.hpp>

namespace winnow::platform {

/// The first word of one of Linux's files under /proc. It is empty elsewhere.
inline std::string kernel_says(const std::string& file) {
  std::string word;
  if (!posix_only()) std::ifstream("/proc/" + file) >> word;
  return word;
}

/// A word that is new each time that the machine starts. It is empty where that is unknown.
inline std::string boot_id() { return kernel_says("sys/kernel/random/boot_id"); }

/// The name of the program that a process runs. It is empty where that is unknown.
inline std::string program_of(pid_t process) {
  const std::string number = std::to_string(process);
  if (std::string name = kernel_says(number + "/comm"); !name.empty()) return name;
  std::FILE* listing = popen(("ps -o comm= -p " + number).c_str(), "r");
  if (listing == nullptr) return "";
  std::string path;
  for (int c = 0; (c = std::fgetc(listing)) != EOF && c != '\n';) path += static_cast<char>(c);
  pclose(listing);
  return std::filesystem::path(path).filename();
}

/// The number of cores that this process may run on.
inline int allowed_cores() {
#ifdef __linux__
  if (cpu_set_t allowed; !posix_only() && sched_getaffinity(0, sizeof allowed, &allowed) == 0)
    return CPU_COUNT(&allowed);
#endif
  return static_cast<int>(std::thread::hardware_concurrency());
}

/// Returns `cores`, or fewer if a Linux control group's CPU quota allows fewer, as in a container.
/// `root` stands for "/".
inline std::size_t within_quota(std::size_t cores, const std::filesystem::path& root = "/") {
  if (posix_only() && root == "/") return cores;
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

/// The machine's memory in bytes, if it is known.
inline std::optional<double> memory_bytes() {
#ifdef _SC_PHYS_PAGES
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0)
    return static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
#endif
  return std::nullopt;
}

/// The columns of the terminal at this descriptor, if they are known.
inline std::optional<std::size_t> terminal_columns([[maybe_unused]] int terminal) {
#ifdef TIOCGWINSZ
  if (winsize size{}; ioctl(terminal, TIOCGWINSZ, &size) == 0 && size.ws_col > 0)
    return size.ws_col;
#endif
  return std::nullopt;
}

/// Returns the instruction set levels that this processor supports, widest vectors first.
inline std::vector<std::string> processor_levels() {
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

}  // namespace winnow::platform
