#include <fmt/format.h>
#include <fmt/ranges.h>
#include <fstream>
#include <nlohmann/json.hpp>

#include "benchmarks/benchmarks.hpp"
#include "benchmarks/measure.hpp"
#include "input/tables/printed.hpp"
#include "support/series_trials.hpp"

namespace winnow::lab {
namespace {

void compare_emulators(std::size_t seeds) {
  fmt::print(
      "| Noise | Times | Runs | Error, joint | per time | Coverage, joint | per time | Seconds, "
      "joint | per time |\n|---|---|---|---|---|---|---|---|---|\n");
  for (const bool noisy : {false, true}) {
    for (const auto& [times, runs] :
         {std::pair<std::size_t, std::size_t>{30, 40}, {30, 120}, {60, 300}}) {
      std::array<SeriesScore, 2> means{};
      for (std::size_t trial = 0; trial < 2 * seeds; ++trial) {
        const SeriesScore score =
            SeriesTrial{times, runs, noisy, 1 + trial / 2}.score(trial % 2 == 0);
        for (const auto part : {&SeriesScore::error, &SeriesScore::coverage, &SeriesScore::seconds})
          means.at(trial % 2).*part += score.*part / static_cast<double>(seeds);
      }
      const auto& [joint, apart] = means;
      fmt::print("| {} | {} | {} | {:.2g} | {:.2g} | {:.1f}% | {:.1f}% | {:.1f} | {:.1f} |\n",
                 noisy ? "yes" : "no", times, runs, joint.error, apart.error, 100 * joint.coverage,
                 100 * apart.coverage, joint.seconds, apart.seconds);
    }
  }
}

/// 700 runs of two series, new and cumulative cases.
void match_many_targets(std::size_t count) {
  const Lab lab;
  Random random(1);
  const std::size_t times = (count + 1) / 2;
  const auto outputs = [&](std::span<const double> point, double noise) {
    std::vector<double> values = epidemic_curve(point, times);
    for (std::size_t t = 0; values.size() < count; ++t)
      values.push_back((t > 0 ? values.back() : 0) + values[t] * 60 / static_cast<double>(times));
    const double factor = (0.5 + point[3]) * (1 + 0.02 * noise * random.normal());
    for (double& value : values) value *= factor * (1 + 0.005 * noise * random.normal());
    return values;
  };
  std::string runs = "a,b,c,d";
  std::string targets = "name,time,value,sd";
  const std::vector<double> truth = outputs(std::array{0.4, 0.3, 0.5, 0.5}, 0);
  for (std::size_t j = 0; j < count; ++j) {
    const char* name = j < times ? "cases" : "total";
    runs += fmt::format(",{}[{}]", name, j % times);
    targets += fmt::format("\n{},{},{},{}", name, j % times, truth[j], std::sqrt(truth[j]));
  }
  for (int i = 0; i < 700; ++i) {
    const std::array point{random.uniform(), random.uniform(), random.uniform(), random.uniform()};
    runs += fmt::format("\n{},{:.6g}", fmt::join(point, ","), fmt::join(outputs(point, 1), ","));
  }
  lab.write("runs.csv", runs);
  lab.write("targets.csv", targets);
  lab.write("study.yaml",
            "data: runs.csv\ninputs: {a: [0, 1], b: [0, 1], c: [0, 1], d: [0, 1]}\ntargets: "
            "targets.csv\nmethod: {name: history_matching, discrepancy: 0.1, max_runs: 700}");
  const Usage usage = measure(
      lab, {build_path("bin/winnow"), "run", "study.yaml", "--out", "out", "--threads", "1"});
  fmt::print("| {} | {:.0f} | {:.0f} |\n", count, usage.processor_seconds, usage.peak_megabytes);
}

void read_large_inputs() {
  fmt::print("\n| Read | Seconds | Peak MB |\n|---|---|---|\n");
  for (const int runs : {500, 5000}) {
    const Lab lab;
    std::ofstream table(lab.path("runs.csv"));
    table << "RunId,iteration,Step,growth,Sheep\n";
    for (int row = 0; row < 1000 * runs; ++row)
      table << fmt::format("{},0,{},{},{}\n", row / 1000, row % 1000, row / 2000, row % 977);
    table.close();
    lab.write("study.yaml", "data: runs.csv\noutputs: [Sheep]\nmethod: emulation");
    const Usage usage = measure(lab, {build_path("bin/winnow"), "check", "study.yaml", "--quick"});
    fmt::print("| {} step rows | {:.1f} | {:.0f} |\n", 1000 * runs, usage.seconds,
               usage.peak_megabytes);
  }
  Words names(5000);
  for (std::size_t t = 0; t < names.size(); ++t) names[t] = fmt::format("y[{}]", t + 1);
  const std::vector<double> values(names.size(), 1.25);
  for (const auto& [form, text] :
       {std::pair{"a list", fmt::format("{{\"y\": [{}]}}", fmt::join(values, ", "))},
        {"lines", fmt::format("{}=1.25\n", fmt::join(names, "=1.25\n"))},
        {"columns", fmt::format("{}\n{}\n", fmt::join(names, ","), fmt::join(values, ","))}}) {
    fmt::print("| 5000 printed outputs, as {} | {:.3f} | |\n", form,
               race(5, {[&, &bytes = text] { read_printed_series(bytes, names, 1); }})[0]);
  }
}

}  // namespace

void benchmark_series(const Words& parts) {
  const auto wanted = [&](const char* part) {
    return parts.empty() || std::ranges::count(parts, part) > 0;
  };
  if (wanted("accuracy")) compare_emulators(3);
  if (wanted("reading")) read_large_inputs();
  if (!wanted("targets")) return;
  fmt::print("\n| Targets | CPU seconds | Peak MB |\n|---|---|---|\n");
  for (const std::size_t count : {13, 134, 1340}) match_many_targets(count);
}

}  // namespace winnow::lab
