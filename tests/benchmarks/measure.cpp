#include "benchmarks/measure.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include <winnow/process.hpp>

#include "numerics/statistics/statistics.hpp"

namespace winnow::lab {
namespace {

double peak_megabytes_so_far(const Process& process) {
  const std::string status = read_file(fmt::format("/proc/{}/status", process.id()));
  const std::size_t place = status.find("VmHWM:");
  return place != std::string::npos ? std::stod(status.substr(place + 6)) / 1024 : 0;
}

double in_seconds(const timeval& time) {
  return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
}

}  // namespace

std::vector<double> race(std::size_t rounds, const std::vector<std::function<void()>>& rivals) {
  Matrix seconds(rounds, rivals.size());
  for (std::size_t round = 0; round < rounds; ++round) {
    for (std::size_t k = 0; k < rivals.size(); ++k) seconds(round, k) = seconds_of(rivals[k]);
  }
  std::vector<double> medians(rivals.size());
  for (std::size_t k = 0; k < rivals.size(); ++k) medians[k] = quantile_of(seconds.column(k), 0.5);
  return medians;
}

Usage measure(const Lab& lab, const Words& command,
              const std::function<void(const std::string&, const Usage&)>& on_line) {
  const auto start = std::chrono::steady_clock::now();
  const auto elapsed = [&] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  auto [ours, theirs] = Descriptor::pipe();
  const Descriptor nowhere(open("/dev/null", O_WRONLY | O_CLOEXEC));
  const Process process(command, lab.path(""),
                        {{nowhere.get(), STDOUT_FILENO}, {theirs.get(), STDERR_FILENO}});
  theirs = Descriptor();
  std::string said;
  std::size_t line = 0;
  for (char letter = 0; read(ours.get(), &letter, 1) == 1;) {
    said += letter;
    if (letter != '\n' || !on_line) continue;
    on_line(said.substr(std::exchange(line, said.size())),
            {elapsed(), 0, peak_megabytes_so_far(process)});
  }
  // Only the system call itself gives the usage of a process that is left to be collected.
  siginfo_t info{};
  rusage usage{};
  syscall(SYS_waitid, P_PID, process.id(), &info, WEXITED | WNOWAIT, &usage);
  if (info.si_status != 0) throw std::runtime_error(command[0] + " failed: " + said);
  return {elapsed(), in_seconds(usage.ru_utime) + in_seconds(usage.ru_stime),
          static_cast<double>(usage.ru_maxrss) / 1024};
}

Usage run_afresh(const Lab& lab, const fs::path& program, const fs::path& experiment,
                 const Words& flags,
                 const std::function<void(const std::string&, const Usage&)>& on_line) {
  fs::remove_all(lab.path("out"));
  Words command{program, "run", experiment, "--out", "out"};
  command.insert(command.end(), flags.begin(), flags.end());
  return measure(lab, command, on_line);
}

}  // namespace winnow::lab
