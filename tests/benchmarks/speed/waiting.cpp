// Small history matches, in which nearly all of the time is winnow's own.
#include <fmt/format.h>

#include <cstdlib>

#include "benchmarks/speed/parts.hpp"

namespace winnow::lab {
namespace {

/// An experiment whose targets are the last `count` outputs of one run at `point`.
fs::path write_study(const Lab& lab, const std::string& name, const std::string& model,
                     const std::vector<double>& point, std::size_t count, double sd_share,
                     std::size_t runs) {
  const Problem problem = lab.load(model).problem();
  const Stage observed =
      lab.simulate(model, problem.space.with_fixed(Matrix::copy_of(point.data(), 1, point.size())),
                   1, {"seed=77"});
  std::string text =
      fmt::format("{}\nmethod: {{name: history_matching, max_runs: {}}}\ntargets:\n", model, runs);
  for (std::size_t j = problem.outputs.size() - count; j < problem.outputs.size(); ++j) {
    const double value = observed.outputs(0, j);
    text += fmt::format("  \"{}\": {{value: {}, sd: {}}}\n", problem.outputs[j].name, value,
                        sd_share > 0 ? 1 + sd_share * value : 0);
  }
  return lab.write(name, text);
}

}  // namespace

void time_waiting(Goals& goals) {
  const Lab lab(1);
  const auto running = [&](const fs::path& program, const fs::path& study) {
    return [&lab, program, study] { run_afresh(lab, program, study, {"--threads", "1"}); };
  };
  const fs::path program = build_path("bin/winnow");
  const std::string walk = "simulator: random_walk";
  const std::vector<double> seconds =
      race(3, {running(program, write_study(lab, "30.yaml", walk, {0.5}, 30, 0, 400)),
               running(program, write_study(lab, "1.yaml", walk, {0.5}, 1, 0, 400))});
  goals.push_back({"A history match of one input and 30 times, over that of one time", "3 times",
                   fmt::format("{:.1f} times: {:.1f} s", seconds[0] / seconds[1], seconds[0]),
                   seconds[0] <= 3 * seconds[1]});

  const fs::path weekly = write_study(
      lab, "weekly.yaml", "simulator: {name: weekly_outbreak, seeds: 10}\ninputs: {latent_days: 4}",
      {1.9, 5, 0.6}, 20, 0.05, 360);
  const char* const earlier = std::getenv("WINNOW_EARLIER");
  std::vector<std::function<void()>> rivals{running(program, weekly)};
  if (earlier != nullptr) rivals.emplace_back(running(earlier, weekly));
  const std::vector<double> both = race(3, rivals);
  goals.push_back(
      {"Three inputs, 20 weekly targets, 360 runs", "a tenth of the first release's time",
       fmt::format("{:.1f} s; {}", both[0],
                   earlier == nullptr ? "WINNOW_EARLIER names no program to compare with"
                                      : fmt::format("{:.2f} of it", both[0] / both[1])),
       both.back() >= 10 * both[0]});
}

}  // namespace winnow::lab
