#include <fmt/format.h>

#include "benchmarks/benchmarks.hpp"
#include "support/adapters.hpp"

namespace winnow::lab {
namespace {

void require_success(const Lab& lab, const std::string& command) {
  if (const Outcome outcome = shell(lab, command); outcome.status != 0)
    throw std::runtime_error(command + "\n" + outcome.err);
}

void one_study_each_way(const Server& server) {
  fmt::print(
      "| Way in | Runs | Match rate | Median aSI | Seconds | Files |\n|---|---|---|---|---|---|\n");
  const Lab lab;
  const std::string examples = source_path("examples/sirs/");
  const auto way_in = [&](const std::string& out, const std::string& command,
                          const std::string& like) {
    const double seconds = seconds_of([&] { require_success(lab, command); });
    const Json summary = summary_in(lab, out);
    fmt::print(
        "| {} | {} + {} | {:.1f}% | {:.3f} | {:.1f} | {} |\n", out,
        summary["simulator_runs"].get<long>(), summary["verification_runs"].get<long>(),
        100 * summary["match_rate"].get<double>(), summary["inputs"]["aSI"]["median"].get<double>(),
        seconds,
        like.empty()
            ? ""
            : (first_difference(lab, like, out).empty() ? "the same as " : "differ from ") + like);
  };
  way_in("plugin", "winnow run configs/sirs.yaml --out plugin", "");
  way_in("MPI", mpirun(2) + "winnow run configs/sirs.yaml --out MPI", "plugin");
  way_in("R", "winnow run " + examples + "r.yaml --out R", "");
  way_in(
      "tables",
      by_tables(examples + "tables.yaml", "tables", "Rscript " + examples + "sirs.R $ask $reply"),
      "R");
  way_in("UM-Bridge",
         "winnow run " + examples +
             "umbridge.yaml --out UM-Bridge --set simulator.model=sirs --set simulator.url=" +
             server.url(),
         "");
}

/// A model that costs nothing, and an emulator that costs little. The difference between two sizes
/// leaves out the start.
void overheads(const Server& server) {
  fmt::print("\n| Way in | Overhead a run | Runs a second |\n|---|---|---|\n");
  const auto way_in = [](const char* name, std::size_t runs,
                         const std::function<std::string(const std::string&)>& command) {
    const auto seconds = [&](std::size_t count) {
      const Lab lab;
      lab.write("study.yaml",
                fmt::format("inputs: {{x: [10, 20]}}\noutputs: y\nemulator: regression\n"
                            "design: {{name: grid, points: 10, replicates: {}}}\n"
                            "method: {{name: emulation, sensitivity: false, held_out: 0}}",
                            count / 10));
      return seconds_of([&] { require_success(lab, command("study.yaml --out out")); });
    };
    const double each = (seconds(runs + 100) - seconds(100)) / static_cast<double>(runs);
    fmt::print("| {} | {:.1f} µs | {:.0f} |\n", name, 1e6 * each, 1 / each);
  };
  const auto with = [](const std::string& simulator, const std::string& flags = "--threads 1",
                       const std::string& launcher = "") {
    return [=](const std::string& study) {
      return fmt::format("{}winnow run {} {} --set 'simulator={}'", launcher, study, flags,
                         simulator);
    };
  };
  way_in("plugin", 1000000, with("sine"));
  way_in("plugin, isolated", 100000, with("sine", "--threads 1 --isolate"));
  way_in("command, one run a start", 3000, with(R"({name: command, run: [echo, "y={x}"]})"));
  way_in("command, 100 runs a start", 100000,
         with(R"({name: command, run: [sed, s/x/y/, "{inputs.csv}"]})"));
  way_in("tables", 200000, [](const std::string&) {
    return by_tables("study.yaml", "out",
                     R"(awk -F, '{ print $0 "," (NR == 1 ? "y" : $1) }' $ask >$reply)");
  });
  way_in("UM-Bridge", 5000, with("{name: umbridge, model: odd, url: " + server.url() + "}"));
  way_in("MPI, one run in flight", 20000, with("sine", "--threads 1 --coordinate-only", mpirun(2)));
  way_in("MPI, 256 runs in flight", 500000,
         with("sine", "--threads 256 --coordinate-only", mpirun(2)));
}

}  // namespace

void benchmark_functions(const Words& /*arguments*/) {
  const Lab lab;
  const Outcome outcome = shell(
      lab, fmt::format(
               "export WINNOW_PROGRAM='{0}' PYTHONPATH='{1}/packages/python/src' R_LIBS=$PWD\n"
               "R CMD INSTALL '{1}/packages/r' >&2 && '{1}/tests/support/python' -B "
               "'{1}/tests/benchmarks/functions.py' && Rscript '{1}/tests/benchmarks/functions.R'",
               build_path("bin/winnow").string(), source_path("").string()));
  if (outcome.status != 0) throw std::runtime_error(outcome.err);
  fmt::print(
      "| Language | µs a run, for an empty model | Two workers over one, for a model of 5 ms "
      "|\n|---|---|---|\n{}",
      outcome.out);
}

void benchmark_adapters(const Words& /*arguments*/) {
  const Server server;
  one_study_each_way(server);
  overheads(server);
}

}  // namespace winnow::lab
