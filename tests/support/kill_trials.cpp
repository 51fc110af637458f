#include "support/kill_trials.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <chrono>
#include <thread>

#include "support/adapters.hpp"

namespace winnow::lab {
namespace {

/// The fit's, and those of its projections and decisions.
std::size_t stored_runs(const fs::path& folder) {
  std::size_t count = 0;
  std::error_code none;
  for (const auto& inner : fs::directory_iterator(folder, none))
    count += inner.is_directory() ? stored_runs(inner) : 0;
  // Until its tables are made, a store is empty.
  if (!exists(folder / "study.db")) return count;
  for (const Stage& stage : Store(folder, true).stages())
    count += stage.runs.size() - stage.count(RunStatus::pending);
  return count;
}

}  // namespace

const std::vector<StudyToKill>& studies_to_kill() {
  const std::string model =
      "simulator: {name: awkward, sleep: 0.01, throw_above: 0.9, diary: diary}\n";
  const std::string fit =
      model + "targets: {y: [0.4, 0.5]}\nmethod: {name: posterior, max_runs: 100}";
  const Words decide{"decide", "decision.yaml"};
  static const std::vector<StudyToKill> studies{
      {"history matching", model + "targets: {y: [0.4, 0.5]}\nmethod: {name: history_matching, "
                                   "verification_points: 5, verification_replicates: 4}"},
      {"emulation", model + "method: {name: emulation, max_runs: 100}"},
      {"active learning", model + "method: {name: active_learning, max_runs: 60}"},
      {"outcome sampling",
       model + "outcome: y > 0.5\nmethod: {name: outcome_sampling, max_runs: 150}"},
      {"outcome sampling by chains", model + "outcome: y > 0.5\nmethod: {name: outcome_sampling, "
                                             "max_runs: 200, sampler: mcmc, chains: 4}"},
      {"posterior", model + "targets: {y: [0.4, 0.5]}\nmethod: {name: posterior, max_runs: 150}"},
      {"projection", fit, {"project", "--draws", "150"}},
      {"a choice of options", fit, decide,
       "options: {usual: {}, risky: {die_out: 0.2}}\nmaximise: y\nmax_runs: 160"},
      {"a search over levers", model + "method: prior", decide,
       "levers: {x: [0, 0.8]}\nmaximise: y - y^2\nmax_runs: 120"},
      {"particle filter",
       "simulator: linear_process\nmethod: {name: posterior, max_runs: 200}\ntargets: {'x[4]': "
       "{value: 2, sd: 1}, 'x[9]': {value: 3, sd: 1}, 'x[15]': {value: 8, sd: 1}}",
       {"project", "--conditioned", "--by", "filter", "--draws", "1000"}},
      {"staying workers",
       R"(simulator: {name: command, run: [sh, -c, 'while read -r line; do printf . >>"$2/diary"; sleep 0.01; line=${line%%\}*}; echo "y=${line##*:}"; done <"$0" >"$1"', "{requests}", "{replies}", "{folder}"]}
inputs: {x: [0, 1]}
outputs: y
method: {name: emulation, max_runs: 100})"},
      {"design", "simulator: borehole\nmethod: design"}};
  return studies;
}

KillTrial try_kills(const StudyToKill& study, std::size_t kills, Random& random) {
  using Clock = std::chrono::steady_clock;
  const Lab lab;
  // The audits' runs are not stored, and would be counted as lost.
  lab.write("study.yaml", study.experiment + "\naudit: false");
  lab.write("decision.yaml", study.decision);
  const bool follows_fit = !study.sequel.empty();
  if (follows_fit) shell(lab, "winnow run study.yaml --out fit && cp -r fit whole");
  const auto command = [&](const std::string& out) {
    Words words = follows_fit ? study.sequel : Words{"run", "study.yaml", "--out"};
    words.insert(follows_fit ? words.begin() + 1 : words.end(), out);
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
    if (follows_fit) shell(lab, "cp -r fit broken");
    for (std::size_t stored = stored_runs(lab.path("broken")), ended = 0; ended == 0;) {
      lab.write("diary", "");
      Process process(command("broken"), lab.path(""), {{nowhere.get(), STDERR_FILENO}});
      const bool spared = trial.kills >= kills;
      const auto moment = Clock::now() + length * random.uniform(0, 0.6);
      while (!process.ended() && (spared || Clock::now() < moment))
        std::this_thread::sleep_for(std::chrono::microseconds(300));
      if (!process.ended())
        kill(process.id(), std::array{SIGKILL, SIGKILL, SIGINT, SIGTERM}[random.below(4)]);
      while (!process.ended()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
      const int status = process.end();
      if (WIFEXITED(status) && WEXITSTATUS(status) != 0 && WEXITSTATUS(status) != 130)
        return {0, 0, "it " + Process::describe(status)};
      ++(status == 0 ? ended : trial.kills);
      const std::size_t before = std::exchange(stored, stored_runs(lab.path("broken")));
      // A model that keeps no diary shows no loss.
      const std::size_t begun =
          std::max<std::size_t>(file_size(lab.path("diary")) + before, stored);
      trial.most_lost = std::max(trial.most_lost, begun - stored);
    }
    trial.fault = first_difference(lab, "whole", "broken") +
                  shell(lab, "diff -rq -x study.db -x summary.json whole broken").out;
  }
  return trial;
}

}  // namespace winnow::lab
