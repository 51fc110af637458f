// How much of a cluster's time a study leaves idle. Its waves and the pauses between them are real;
// the runs' lengths and the cores are simulated.
#include <fmt/format.h>

#include <chrono>
#include <numeric>
#include <queue>
#include <winnow/random.hpp>

#include "benchmarks/benchmarks.hpp"
#include "jobs.hpp"

namespace winnow::lab {
namespace {

/// Notes the size of each stage of runs, and the seconds spent outside them.
class StageLog : public Progress {
 public:
  void begin(const std::string& activity, std::size_t total) override {
    const auto now = std::chrono::steady_clock::now();
    if (!simulating_) seconds_between += std::chrono::duration<double>(now - last_).count();
    last_ = now;
    simulating_ = activity.ends_with("simulating");
    if (simulating_) sizes.push_back(total);
  }

  std::vector<std::size_t> sizes;
  double seconds_between = 0;

 private:
  bool simulating_ = false;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

/// Runs take a minute on average, log-uniform over a factor of ten. Each goes to the first free
/// core.
double idle_share(const StageLog& log, std::size_t cores) {
  constexpr int repeats = 20;
  const double shortest = 60 * std::log(10.0) / 9;
  Random random(1);
  double busy = 0;
  double elapsed = repeats * log.seconds_between;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    for (const std::size_t runs : log.sizes) {
      std::priority_queue free_at{std::greater<>(), std::vector<double>(cores)};
      double end = 0;
      for (std::size_t run = 0; run < runs; ++run) {
        const double seconds = shortest * std::pow(10, random.uniform());
        const double ending = free_at.top() + seconds;
        free_at.pop();
        free_at.push(ending);
        busy += seconds;
        end = std::max(end, ending);
      }
      elapsed += end;
    }
  }
  return 1 - busy / (elapsed * static_cast<double>(cores));
}

}  // namespace

void benchmark_idle(const Words& /*arguments*/) {
  fmt::print(
      "| Study | `least_runs` | Runs | Stages | Seconds between them | Idle, 64 cores | 1,000 "
      "cores |\n|---|---|---|---|---|---|---|\n");
  const auto study = [](const std::string& name, std::size_t least, std::size_t budget,
                        Words changes) {
    const Lab lab;
    StageLog log;
    const std::atomic<bool> never = false;
    changes.push_back(fmt::format("method.least_runs={}", least));
    changes.push_back(fmt::format("method.max_runs={}", budget));
    jobs::run({lab.file("configs/" + name + ".yaml", changes), lab.path("out"), false},
              Workers(0, log, never));
    log.begin("", 0);
    fmt::print("| {} | {} | {} | {} | {:.0f} | {:.0f}% | {:.0f}% |\n", name, least,
               std::accumulate(log.sizes.begin(), log.sizes.end(), std::size_t{0}),
               log.sizes.size(), log.seconds_between, 100 * idle_share(log, 64),
               100 * idle_share(log, 1000));
  };
  for (const std::size_t least : {0, 768}) {
    study("sirs", least, 3000, {});
    study("boarding_school", least, 3000, {});
  }
  study("boarding_school", 12000, 24000, {});
}

}  // namespace winnow::lab
