#include <fmt/format.h>

#include "benchmarks/speed/parts.hpp"
#include "benchmarks/speed/scaling.hpp"
#include "jobs.hpp"
#include "support/adapters.hpp"

namespace winnow::lab {
namespace {

constexpr const char* whole_study = "configs/mukwano.yaml";

}  // namespace

void time_overhead(Goals& goals) {
  const Lab lab;
  const auto study = [&](std::size_t runs) {
    return [&lab, runs] {
      run_afresh(
          lab, build_path("bin/winnow"),
          lab.write("study.yaml",
                    fmt::format("simulator: sine\nemulator: regression\n"
                                "design: {{name: grid, points: 10, replicates: {}}}\n"
                                "method: {{name: emulation, sensitivity: false, held_out: 0}}",
                                runs / 10)),
          {"--threads", "1"});
    };
  };
  const std::vector<double> seconds = race(3, {study(1'000'100), study(100)});
  const double microseconds = seconds[0] - seconds[1];
  goals.push_back({"The framework's cost a run, with storing and result files", "under 10 µs",
                   fmt::format("{:.1f} µs", microseconds), microseconds < 10});
}

void time_study(Goals& goals) {
  const Lab lab(1);
  const fs::path program = build_path("bin/winnow");
  const Usage alone = run_afresh(lab, program, source_path(whole_study), {"--threads", "1"});
  fs::rename(lab.path("out"), lab.path("alone"));
  fmt::print("\n| Mukwano, to the end of | Runs | Seconds | Peak MB |\n|---|---|---|---|\n");
  const Usage both = run_afresh(
      lab, program, source_path(whole_study), {"--threads", "2"},
      [](const std::string& line, const Usage& usage) {
        if (line.find("outputs emulated") == std::string::npos) return;
        const std::size_t colon = line.find(':');
        fmt::print("| wave {} | {} | {:.0f} | {:.0f} |\n", std::stol(line.substr(4)),
                   std::stol(line.substr(colon + 1)), usage.seconds, usage.peak_megabytes);
      });
  const Json summary = summary_in(lab, "out");
  fmt::print("| the check and the report | {} | {:.0f} | {:.0f} |\n",
             summary["simulator_runs"].get<long>() + summary["verification_runs"].get<long>(),
             both.seconds, both.peak_megabytes);
  fmt::print("\nIts match rate is {:.0f}%, at a volume of {:.1g}.\n",
             100 * summary["match_rate"].get<double>(), summary["volume"].get<double>());
  if (const std::string file = first_difference(lab, "out", "alone"); !file.empty())
    throw std::runtime_error("the number of threads changed " + file);

  const double in_runs = summary["simulator_seconds"];
  // The runs are the same work and share nothing, so they show how the machine's own speed varied.
  const double slowing = in_runs / summary_in(lab, "alone")["simulator_seconds"].get<double>();
  fmt::print("On one thread it takes {:.0f} s. On two, each run takes {:.2f} times as long.\n",
             alone.seconds, slowing);
  const double gain = alone.seconds / both.seconds;
  const double outside = 1 - in_runs / slowing / alone.seconds;
  goals.push_back({"Two threads against one, whole Mukwano study", "1.85 times",
                   fmt::format("{:.2f} times", gain), gain >= 1.85});
  goals.push_back({"That study on two cores", "under 10 min and 500 MB",
                   fmt::format("{:.1f} min, {:.0f} MB", both.seconds / 60, both.peak_megabytes),
                   both.seconds < 600 && both.peak_megabytes < 500});
  goals.push_back({"Its time outside the simulator, on one thread", "25%",
                   fmt::format("{:.0f}%", 100 * outside), outside <= 0.25});
}

void time_scaling(Goals& /*goals*/) {
  Lab lab(1);
  ScalingProbe probe(lab.workers());
  const double seconds = seconds_of([&] {
    lab.run(whole_study);
    jobs::report(lab.path("out"), lab.workers());
  });
  probe.add_runs(Store(lab.path("out"), false).stages());
  fmt::print("\nOf the study's time on one thread, {:.1f}% is outside every parallel loop.\n",
             100 * (1 - probe.in_loops() / seconds));
  fmt::print("\n| Cores | Most gain |\n|---|---|\n");
  for (std::size_t k = 0; k < ScalingProbe::cores.size(); ++k)
    fmt::print("| {} | {:.3g} |\n", ScalingProbe::cores[k], seconds / (seconds - probe.saved()[k]));
}

void time_package(Goals& goals) {
  const Lab lab;
  const Outcome unpacked =
      shell(lab, "dpkg-deb -x \"$('" + source_path("scripts/package").string() + "')\" package");
  if (unpacked.status != 0) throw std::runtime_error("no package was made: " + unpacked.err);
  fmt::print("\n| Study, shortened | Native, s | Package, s |\n|---|---|---|\n");
  double worst = 0;
  for (const auto& [name, setting] :
       {std::pair{"mukwano",
                  "method={name: history_matching, max_waves: 1, verification_points: 10}"},
        {"rabies", "seed=1"},
        {"prostate", "simulator.men=5000000"},
        {"phylogeny", "seed=1"},
        {"domestication", "method.max_runs=1000"},
        {"influenza", "method.max_runs=80"}}) {
    const fs::path experiment = source_path(fmt::format("configs/{}.yaml", name));
    const Words flags{"--set", setting};
    const std::vector<double> seconds =
        race(3, {[&] { run_afresh(lab, build_path("bin/winnow"), experiment, flags); },
                 [&] { run_afresh(lab, lab.path("package/usr/bin/winnow"), experiment, flags); }});
    fmt::print("| {} | {:.1f} | {:.1f} |\n", name, seconds[0], seconds[1]);
    worst = std::max(worst, seconds[1] / seconds[0]);
  }
  goals.push_back({"The package against a native build", "within 10%",
                   fmt::format("{:+.0f}% at worst", 100 * (worst - 1)), worst <= 1.1});
}

}  // namespace winnow::lab
