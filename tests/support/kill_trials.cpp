#include "support/kill_trials.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <chrono>
#include <thread>

#include "support/adapters.hpp"

namespace winnow::lab {
namespace {

constexpr const char* projection = "projection";

std::size_t stored_runs(const fs::path& folder) {
  std::size_t count = 0;
  std::error_code none;
  for (const auto& scenario : fs::directory_iterator(folder / "projections", none))
    count += scenario.is_directory() ? stored_runs(scenario) : 0;
  // Until its tables are made, a store is empty.
  if (!exists(folder / "study.db")) return 0;
  for (const Stage& stage : Store(folder, true).stages())
    count += stage.runs.size() - stage.count(RunStatus::pending);
  return count;
}

}  // namespace

const std::vector<std::pair<std::string, std::string>>& studies_to_kill() {
  const std::string model =
      "simulator: {name: awkward, sleep: 0.01, throw_above: 0.9, diary: diary}\n";
  static const std::vector<std::pair<std::string, std::string>> studies{
      {"history matching", model + "targets: {y: [0.4, 0.5]}\nmethod: {name: history_matching, "
                                   "verification_points: 5, verification_replicates: 4}"},
      {"emulation", model + "method: {name: emulation, max_runs: 100}"},
      {"active learning", model + "method: {name: active_learning, max_runs: 60}"},
      {"outcome sampling",
       model + "outcome: y > 0.5\nmethod: {name: outcome_sampling, max_runs: 150}"},
      {"outcome sampling by chains", model + "outcome: y > 0.5\nmethod: {name: outcome_sampling, "
                                             "max_runs: 200, sampler: mcmc, chains: 4}"},
      {"posterior", model + "targets: {y: [0.4, 0.5]}\nmethod: {name: posterior, max_runs: 150}"},
      {projection, model + "targets: {y: [0.4, 0.5]}\nmethod: {name: posterior, max_runs: 100}"},
      {"staying workers",
       R"(simulator: {name: command, run: [sh, -c, 'while read -r line; do printf . >>"$2/diary"; sleep 0.01; line=${line%%\}*}; echo "y=${line##*:}"; done <"$0" >"$1"', "{requests}", "{replies}", "{folder}"]}
inputs: {x: [0, 1]}
outputs: y
method: {name: emulation, max_runs: 100})"},
      {"design", "simulator: borehole\nmethod: design"}};
  return studies;
}

KillTrial try_kills(const std::string& name, const std::string& experiment, std::size_t kills,
                    Random& random) {
  using Clock = std::chrono::steady_clock;
  const Lab lab;
  // The audits' runs are not stored, and would be counted as lost.
  lab.write("study.yaml", experiment + "\naudit: false");
  // A projection begins from a copy of the finished fit.
  const bool projects = name == projection;
  if (projects) shell(lab, "winnow run study.yaml --out fit && cp -r fit whole");
  const auto command = [&](const std::string& out) {
    Words words = projects ? Words{"project", out, "--draws", "150"}
                           : Words{"run", "study.yaml", "--out", out};
    words.insert(words.begin(), build_path("bin/winnow"));
    words.insert(words.end(), {"--threads", "2", "--quiet"});
    return words;
  };
  const auto start = Clock::now();
  if (const Outcome whole = shell(lab, fmt::format("{}", fmt::join(command("whole"), " ")));
      whole.status != 0)
    return {0, 0, whole.err};
  const auto length = Clock::now() - start;

  KillTrial trial;
  const Descriptor nowhere(open("/dev/null", O_WRONLY | O_CLOEXEC));
  while (trial.kills < kills && trial.fault.empty()) {
    fs::remove_all(lab.path("broken"));
    if (projects) shell(lab, "cp -r fit broken");
    for (std::size_t stored = stored_runs(lab.path("broken")), ended = 0; ended == 0;) {
      lab.write("diary", "");
      Process study(command("broken"), lab.path(""), {{nowhere.get(), STDERR_FILENO}});
      const bool spared = trial.kills >= kills;
      const auto moment = Clock::now() + length * random.uniform(0, 0.6);
      while (!study.ended() && (spared || Clock::now() < moment))
        std::this_thread::sleep_for(std::chrono::microseconds(300));
      if (!study.ended())
        kill(study.id(), std::array{SIGKILL, SIGKILL, SIGINT, SIGTERM}[random.below(4)]);
      while (!study.ended()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
      const int status = study.end();
      if (WIFEXITED(status) && WEXITSTATUS(status) != 0 && WEXITSTATUS(status) != 130)
        return {0, 0, "it " + Process::describe(status)};
      ++(status == 0 ? ended : trial.kills);
      const std::size_t before = std::exchange(stored, stored_runs(lab.path("broken")));
      trial.most_lost = std::max(trial.most_lost, file_size(lab.path("diary")) + before - stored);
    }
    trial.fault = first_difference(lab, "whole", "broken") +
                  shell(lab, "diff -rq -x study.db -x summary.json whole broken").out;
  }
  return trial;
}

}  // namespace winnow::lab
