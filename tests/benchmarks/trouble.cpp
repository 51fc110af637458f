#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include "benchmarks/benchmarks.hpp"
#include "support/doors.hpp"
#include "support/kill_trials.hpp"

namespace winnow::lab {

void benchmark_kills(const Words& arguments) {
  Random random(1);
  const auto& studies = studies_to_kill();
  fmt::print("| Method | Kills | Most runs lost at one | Files |\n|---|---|---|---|\n");
  for (const auto& [name, experiment] : studies) {
    const KillTrial trial = try_kills(
        experiment, (count_or(arguments, 200) + studies.size() - 1) / studies.size(), random);
    fmt::print("| {} | {} | {} | {} |\n", name, trial.kills, trial.most_lost,
               trial.fault.empty() ? "the same" : trial.fault);
  }
}

void benchmark_sizes(const Words& /*arguments*/) {
  fmt::print(
      "| Study | Runs | Inputs | Outputs | Seconds | Peak MB | Store MB "
      "|\n|---|---|---|---|---|---|---|\n");
  const auto measure = [](const std::string& method, int runs, int inputs, int outputs,
                          int replicates) {
    const Lab lab;
    std::string targets;
    for (int j = 1; j <= outputs && method == "history_matching"; ++j)
      targets += fmt::format("y{}: [0.5, 1.0], ", j);
    lab.write("study.yaml", fmt::format("simulator: {{name: wide, inputs: {}, outputs: "
                                        "{}}}\ntargets: {{{}}}\ndesign: {{replicates: {}}}\n"
                                        "method: {{name: {}, max_runs: {}}}",
                                        inputs, outputs, targets, replicates, method, runs));
    int status = 0;
    rusage usage{};
    const double seconds = seconds_of([&] {
      const Process study(
          {build_path("bin/winnow"), "run", "study.yaml", "--out", "out", "--quiet"}, lab.path(""),
          {});
      while (!study.ended()) usleep(1000);
      // Only the system call itself gives the usage of a process that is left to be collected.
      siginfo_t info{};
      syscall(SYS_waitid, P_PID, study.id(), &info, WEXITED | WNOWAIT, &usage);
      status = info.si_status;
    });
    if (status != 0) throw std::runtime_error("the study failed");
    fmt::print("| {} | {} | {} | {} | {:.1f} | {} | {:.1f} |\n", method,
               summary_in(lab, "out")["simulator_runs"].get<long>(), inputs, outputs, seconds,
               usage.ru_maxrss / 1024,
               static_cast<double>(file_size(lab.path("out/study.db"))) / 0x1p20);
  };
  for (const int scale : {1, 10}) {
    measure("emulation", 100000 * scale, 5, 2, 500 * scale);
    measure("emulation", 600, 20 * scale, 1, 2);
    measure("emulation", 200, 5, 50 * scale, 2);
  }
}

}  // namespace winnow::lab
