#include <fmt/core.h>

#include <iostream>

#include "cli/commands.hpp"
#include "cli/conduct.hpp"
#include "cli/layout.hpp"
#include "methods/first_design.hpp"
#include "methods/method.hpp"
#include "report/answer.hpp"
#include "runtime/proposers.hpp"

namespace winnow::cli {
namespace {

std::string target_text(const Target& target) {
  const char* side = target.side == Target::at_least  ? "at least "
                     : target.side == Target::at_most ? "at most "
                                                      : "";
  return fmt::format("target {}{:.6g}", side, target.value);
}

/// The middle of the ranges, or if the constraints forbid that, a point of the design.
Matrix trial_point(const Experiment& experiment) {
  const InputSpace& space = experiment.problem().space;
  Matrix middle(1, space.dimension(), 0.5);
  if (space.violation(middle)[0] == 0) return middle;
  return generate_design(FirstDesign::of(experiment).plugin, space, 1, experiment.problem().seed)
      .slice(0, 1);
}

}  // namespace

ExitStatus check_experiment(const Arguments& arguments, const Workers& workers, Console& console) {
  Experiment experiment(arguments.experiment_file(), workers);
  const std::unique_ptr<Method> method = make_method(experiment);
  const Problem& problem = experiment.problem();
  const InputSpace& space = problem.space;
  const Matrix point = space.with_fixed(space.from_unit(trial_point(experiment)));
  std::cout << printable(arguments.subject) << " is valid.\n"
            << aligned({{"method", method->identity().at("name")},
                        {"inputs", fmt::format("{} varied, {} fixed", space.dimension(),
                                               space.all().size() - space.dimension())},
                        {"constraints", std::to_string(space.constraints().size())},
                        {"outputs", fmt::format("{} emulated, {} with targets",
                                                problem.emulated.size(), problem.targets.size())},
                        {"runs in data", with_commas(experiment.data().size())}});
  if (experiment.simulator() == nullptr) return answered;

  Stage trial = plan_runs(point, std::array<std::uint64_t, 1>{1}, problem.outputs.size(),
                          problem.seed, 0, false);
  experiment.simulator()->run(trial);
  const RunRecord& run = trial.runs[0];
  std::vector<std::vector<std::string>> rows;
  for (std::size_t k = 0; k < space.all().size(); ++k) {
    rows.push_back({"input", space.all()[k].name, fmt::format("{:.6g}", point(0, k))});
  }
  for (std::size_t j = 0; j < problem.emulated.size() && run.status == RunStatus::ok; ++j) {
    const std::size_t column = problem.emulated[j];
    rows.push_back({"output", problem.outputs[column].name,
                    fmt::format("{:.6g}", trial.outputs(0, column)),
                    j < problem.targets.size() ? target_text(problem.targets[j]) : ""});
  }
  std::cout << "\nA trial run:\n" << aligned(rows) << '\n';
  if (run.status != RunStatus::ok) throw std::runtime_error("the trial run failed: " + run.message);
  const auto most = static_cast<double>(method->most_runs());
  std::cout << wrapped(fmt::format(
      "It took {}. At that speed the study's {} runs at most would take {} on {} threads. Fitting "
      "adds to that, and runs elsewhere may be quicker or slower.",
      duration_text(run.seconds), with_commas(method->most_runs() * problem.runs_a_set()),
      duration_text(run.seconds * most / static_cast<double>(workers.threads())),
      workers.threads()));
  if (arguments.quick) return answered;
  std::cout.flush();
  console.begin("trying its seeds and threads", 0);
  const Conduct conduct = try_conduct(experiment, trial);
  console.clear();
  if (!conduct.sound) throw std::runtime_error(wrapped(conduct.verdict));
  std::cout << '\n' << wrapped(conduct.verdict);
  return answered;
}

}  // namespace winnow::cli
