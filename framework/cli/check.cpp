#include <fmt/format.h>

#include <iostream>

#include "cli/commands.hpp"
#include "cli/layout.hpp"
#include "jobs.hpp"
#include "methods/shared/quantities.hpp"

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
  PrintedCheck(std::string name, std::size_t threads, Console& console)
      : name_(std::move(name)), threads_(threads), console_(console) {}

  void valid(const Experiment& experiment, const std::string& method) override {
    const Problem& problem = experiment.problem();
    const InputSpace& space = problem.space;
    console_.clear();
    std::cout << printable(name_) << " is valid.\n"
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
                                     duration_text(cost.simulating), counted(threads_, "thread"),
                                     fitting))
              << std::flush;
  }

 private:
  std::string name_;
  std::size_t threads_;
  Console& console_;
};

}  // namespace

ExitStatus check_experiment(const Arguments& arguments, const Workers& workers, Console& console) {
  PrintedCheck listener(arguments.subject == "-" ? "The experiment" : arguments.subject,
                        workers.threads(), console);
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
