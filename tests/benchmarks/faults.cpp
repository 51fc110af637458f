#include <fmt/format.h>

#include "benchmarks/benchmarks.hpp"
#include "support/adapters.hpp"
#include "support/kill_trials.hpp"

namespace winnow::lab {

void benchmark_kills(const Words& arguments) {
  Random random(1);
  const auto& studies = studies_to_kill();
  fmt::print("| Method | Kills | Most runs lost at one | Files |\n|---|---|---|---|\n");
  for (const StudyToKill& study : studies) {
    const KillTrial trial =
        try_kills(study, (count_or(arguments, 200) + studies.size() - 1) / studies.size(), random);
    fmt::print("| {} | {} | {} | {} |\n", study.name, trial.kills, trial.most_lost,
               trial.fault.empty() ? "the same" : trial.fault);
  }
}

void benchmark_sizes(const Words& /*arguments*/) {
  fmt::print(
      "| Study | Runs | A point | Inputs | Outputs | Seconds | Peak MB | Store MB "
      "|\n|---|---|---|---|---|---|---|---|\n");
  const auto study = [](const std::string& method, int runs, int inputs, int outputs,
                        int replicates) {
    const Lab lab;
    std::string targets;
    for (int j = 1; j <= outputs && method == "history_matching"; ++j)
      targets += fmt::format("y{}: [0.5, 1.0], ", j);
    lab.write("study.yaml", fmt::format("simulator: {{name: wide, inputs: {}, outputs: "
                                        "{}}}\ntargets: {{{}}}\ndesign: {{replicates: {}}}\n"
                                        "method: {{name: {}, max_runs: {}}}",
                                        inputs, outputs, targets, replicates, method, runs));
    const Usage usage =
        measure(lab, {build_path("bin/winnow"), "run", "study.yaml", "--out", "out"});
    fmt::print("| {} | {} | {} | {} | {} | {:.1f} | {:.0f} | {:.1f} |\n", method,
               summary_in(lab, "out")["simulator_runs"].get<long>(), replicates, inputs, outputs,
               usage.seconds, usage.peak_megabytes,
               static_cast<double>(file_size(lab.path("out/study.db"))) / 0x1p20);
  };
  for (const int runs : {100000, 1000000}) study("emulation", runs, 5, 2, runs / 200);
  for (const int points : {200, 2000, 20000}) study("emulation", 2 * points, 5, 1, 2);
  for (const int inputs : {20, 200}) study("emulation", 600, inputs, 1, 2);
  for (const int outputs : {50, 500}) study("emulation", 200, 5, outputs, 2);
  for (const int size : {5, 50}) study("history_matching", 100 * size, size, size, 2);
}

}  // namespace winnow::lab
