#include <CLI/CLI.hpp>
#include <atomic>
#include <csignal>
#include <iostream>

#include "cli/commands.hpp"
#include "version.hpp"

namespace winnow::cli {
namespace {

std::atomic<bool> stop_requested = false;

/// The first signal lets the runs in flight end and be stored. A second one ends the program.
void catch_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { stop_requested = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
}

using Command = ExitStatus (*)(const Arguments&, const Workers&, Console&);

void declare_commands(CLI::App& app, Arguments& arguments, Command& chosen) {
  const auto add = [&](const char* name, const char* summary, Command command) {
    return app.add_subcommand(name, summary)->callback([&chosen, command] { chosen = command; });
  };
  CLI::App* run = add("run", "Run a study, or go on with one that was stopped", run_study);
  CLI::App* check =
      add("check", "Check an experiment, try one run and estimate the cost", check_experiment);
  CLI::App* simulate =
      add("simulate", "Run the simulator at given points, and print CSV", simulate_points);
  CLI::App* predict =
      add("predict", "Ask a finished study about given points, and print CSV", predict_points);
  add("plugins", "List the plugins and methods, or describe one", show_plugins)
      ->add_option("name", arguments.subject, "A plugin or method");

  predict->add_option("folder", arguments.subject, "The study's folder")->required();
  for (CLI::App* command : {run, check, simulate}) {
    command->add_option("experiment", arguments.subject, "The YAML file")->required();
    command->add_option("--seed", arguments.seed, "Replaces the experiment's seed")->type_name("N");
    command->add_option("--set", arguments.overrides, "Replaces a setting; may be repeated")
        ->type_name("key.path=value")
        ->allow_extra_args(false);
  }
  run->add_option("--out", arguments.out, "The study's folder (default: results/<file name>)")
      ->type_name("DIR");
  for (CLI::App* command : {simulate, predict}) {
    command->add_option("--inputs", arguments.inputs, "A table with a column per input")
        ->type_name("CSV")
        ->required();
  }
  simulate->add_option("--replicates", arguments.replicates, "Runs at each point (default: 1)")
      ->check(CLI::Range(1, 10'000'000));
  simulate->add_flag("--series", arguments.series, "Print the time series too");
  for (CLI::App* command : {run, check, simulate, predict}) {
    command->add_option("--threads", arguments.threads, "Default: every core")
        ->check(CLI::Range(1, 4096));
    command->add_flag("--quiet", arguments.quiet, "Print only data and errors");
  }
}

ExitStatus execute(int argc, char** argv) {
  CLI::App app("Calibrates and explores slow, stochastic simulators.", "winnow");
  app.set_version_flag("--version", std::string("winnow ") + version);
  app.require_subcommand(0, 1);
  app.footer(
      "Exit status: 0 an answer, 1 a failure, 2 bad input, 3 waiting for outside runs, 130 "
      "interrupted.");
  Arguments arguments;
  Command command = nullptr;
  declare_commands(app, arguments, command);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& problem) {
    if (problem.get_exit_code() != 0 && app.get_subcommands().empty() && argv[1][0] != '-') {
      std::vector<std::string> names;
      for (const CLI::App* known : app.get_subcommands(nullptr)) names.push_back(known->get_name());
      throw InputError(unknown_name("command", argv[1], names));
    }
    return app.exit(problem) == 0 ? answered : bad_input;
  }
  if (command == nullptr) {
    std::cerr << app.help();
    return bad_input;
  }
  catch_signals();
  Console console(arguments.quiet);
  const Workers workers(arguments.threads, console, stop_requested);
  try {
    const ExitStatus status = command(arguments, workers, console);
    if (!std::cout.flush()) throw std::runtime_error("the output could not be written");
    return status;
  } catch (const Cancelled&) {
    console.clear();
    std::cerr << "Interrupted."
              << (command == run_study ? " The same command goes on from here.\n" : "\n");
    return interrupted;
  }
}

}  // namespace
}  // namespace winnow::cli

int main(int argc, char** argv) {
  namespace cli = winnow::cli;
  try {
    return cli::execute(argc, argv);
  } catch (const std::exception& problem) {
    std::cerr << "winnow: " << cli::printable(problem.what()) << '\n';
    return dynamic_cast<const winnow::InputError*>(&problem) != nullptr ? cli::bad_input
                                                                        : cli::failed;
  }
}
