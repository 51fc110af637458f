#include <fmt/format.h>

#include <iostream>

#include "cli/commands.hpp"
#include "cli/layout.hpp"
#include "jobs.hpp"
#include "methods/shared/quantities.hpp"
#include "report/page/prior_figure.hpp"

namespace winnow::cli {
namespace {

std::string target_text(const Target& target) {
  const char* side = target.side == Target::at_least  ? "at least "
                     : target.side == Target::at_most ? "at most "
                                                      : "";
  return fmt::format("target {}{:.6g}", side, target.value);
}

class PrintedCheck : public jobs::CheckListener {
 public:
  PrintedCheck(const Arguments& arguments, const Workers& workers, Console& console)
      : arguments_(arguments), workers_(workers), console_(console) {}

  void valid(const Experiment& experiment, const std::string& method) override {
    const Problem& problem = experiment.problem();
    const InputSpace& space = problem.space;
    console_.clear();
    std::cout << printable(arguments_.subject == "-" ? "The experiment" : arguments_.subject)
              << " is valid.\n"
              << aligned({{"method", method},
                          {"inputs", fmt::format("{} varied, {} fixed", space.dimension(),
                                                 space.all().size() - space.dimension())},
                          {"constraints", std::to_string(space.constraints().size())},
                          {"outputs", fmt::format("{} emulated, {} with targets",
                                                  problem.emulated.size(), problem.targets.size())},
                          {"runs in data", with_commas(experiment.data().size())}});
  }

  void remarked(const std::string& sentence) override {
    console_.clear();
    std::cout << wrapped("Note: " + sentence);
  }

  void tried(const Problem& problem, const Stage& trial) override {
    console_.clear();
    const RunRecord& run = trial.runs[0];
    std::vector<std::vector<std::string>> rows;
    for (std::size_t k = 0; k < problem.space.all().size(); ++k) {
      const InputRange& input = problem.space.all()[k];
      const std::string* label = input.label(trial.inputs(0, k));
      rows.push_back({"input", input.name,
                      label != nullptr ? *label : fmt::format("{:.6g}", trial.inputs(0, k))});
    }
    const auto value_text = [&](std::size_t j) {
      const double value = trial.outputs(0, problem.emulated[j]);
      return std::isnan(value) ? "no value" : fmt::format("{:.6g}", value);
    };
    for (const ToldQuantity& quantity :
         run.status == RunStatus::ok ? quantities_of(problem) : std::vector<ToldQuantity>()) {
      const std::size_t j = quantity.places[0];
      const auto observed = std::ranges::count_if(
          quantity.places, [&](std::size_t place) { return place < problem.targets.size(); });
      rows.push_back(
          {"output", quantity.label,
           value_text(j) +
               (quantity.is_series() ? " ... " + value_text(quantity.places.back()) : ""),
           observed == 0          ? ""
           : quantity.is_series() ? counted(observed, "target")
                                  : target_text(problem.targets[j])});
    }
    std::cout << "\nA trial run:\n" << aligned(rows) << '\n';
  }

  void estimated(const Problem& problem, const jobs::CostEstimate& cost) override {
    console_.clear();
    const std::string fitting = duration_text(std::max(cost.fitting, 1.0));
    if (cost.simulating == 0) {
      std::cout << wrapped("Fitting would take roughly " + fitting + ".");
      return;
    }
    const std::string timed =
        cost.start_seconds
            ? fmt::format("The program takes {} to start, and {} per run.",
                          duration_text(*cost.start_seconds), duration_text(cost.run_seconds))
            : fmt::format("It took {}.", duration_text(cost.run_seconds));
    std::cout << wrapped(fmt::format("{} At that speed the study's {} runs at most would take {} "
                                     "on {}, and fitting roughly {}. "
                                     "Runs elsewhere may be quicker or slower.",
                                     timed, with_commas(cost.runs * problem.runs_per_set()),
                                     duration_text(cost.simulating),
                                     counted(workers_.threads(), "thread"), fitting))
              << std::flush;
  }

  void ran_from_priors(const Problem& problem, const Stage& runs) override {
    // An experiment that came from another program has no name for its folder.
    if (arguments_.subject == "-" && arguments_.out.empty()) return;
    const std::filesystem::path file = arguments_.study_folder() / "check.svg";
    try {
      page::save_prior_figure(problem, runs, file, workers_.host());
      console_.clear();
      std::cout << '\n'
                << wrapped(fmt::format("{} shows the data over {} from the priors.",
                                       printable(file.string()),
                                       counted(runs.count(RunStatus::ok), "run")));
    } catch (const std::runtime_error& cause) {
      console_.warn(std::string("the data were not drawn over the runs: ") + cause.what());
    }
  }

 private:
  const Arguments& arguments_;
  const Workers& workers_;
  Console& console_;
};

}  // namespace

ExitStatus check_experiment(const Arguments& arguments, const Workers& workers, Console& console) {
  if (arguments.targets) {
    for (const std::string& note :
         jobs::list_targets(arguments.experiment_file(), std::cout, workers))
      console.warn(note);
    return answered;
  }
  PrintedCheck listener(arguments, workers, console);
  const auto checks = jobs::check(
      arguments.experiment_file(), arguments.quick, listener, workers,
      arguments.out.empty() && arguments.names_study() ? arguments.subject : arguments.out);
  console.clear();
  if (!checks) return answered;
  if (!checks->sound) throw std::runtime_error(wrapped(checks->verdict));
  std::cout << '\n' << wrapped(checks->verdict);
  return answered;
}

}  // namespace winnow::cli
