#include <CLI/CLI.hpp>
#include <atomic>

#include <iostream>
#include <thread>

#include "cli/commands.hpp"
#include "cli/signals.hpp"
#include "runtime/execution/cluster.hpp"
#include "runtime/execution/isolation.hpp"
#include "runtime/execution/launcher.hpp"
#include "version.hpp"

namespace winnow::cli {
namespace {

using Command = ExitStatus (*)(const Arguments&, const Workers&, Console&);

ExitStatus work_for_parent(const Arguments& /*arguments*/, const Workers& workers,
                           Console& /*console*/) {
  serve_parent(workers);
  return answered;
}

void add_forecast_options(CLI::App& project, CLI::Option& conditioned, CLI::App& backtest,
                          Arguments& arguments) {
  backtest
      .add_option("--cutoffs", arguments.cutoffs,
                  "The last dates or times to fit, with commas between")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->required();
  backtest
      .add_option("--horizon", arguments.horizon, "Score only this many steps ahead (default: all)")
      ->check(CLI::Range(1, 1'000'000));
  backtest.add_option("--out", arguments.out, "The folder (default: results/<file name>/backtest)")
      ->type_name("DIR");
  CLI::Option* fresh = backtest.add_flag("--fresh", arguments.fresh,
                                         "Use fresh runs, which need not pass through the data");
  for (CLI::App* command : {&project, &backtest}) {
    command->add_option("--draws", arguments.draws, "Runs in each scenario (default: 500)")
        ->check(CLI::Range(1, 1'000'000));
    for (CLI::Option* option :
         {command
              ->add_option(
                  "--candidates", arguments.candidates,
                  "Runs or particles that are to pass through the data (default: 20 per draw)")
              ->check(CLI::Range(1, 10'000'000)),
          command
              ->add_option("--by", arguments.way,
                           "How they do so (default: the best that the model allows)")
              ->check(CLI::IsMember({"filter", "weights", "regression"}))})
      command == &project ? option->needs(&conditioned) : option->excludes(fresh);
    command
        ->add_option(
            "--quantiles", arguments.quantiles,
            "Write a forecast in the hubverse's columns: 'hub' for its 23, or such as 0.1,0.5,0.9")
        ->delimiter(',')
        ->allow_extra_args(false);
    command->add_option("--samples", arguments.samples, "The same, with this many trajectories")
        ->check(CLI::Range(1, 1'000'000));
    command->add_flag("--no-observation-error", arguments.no_observation_error,
                      "Forecast what is expected to be reported, without its scatter");
    command
        ->add_option("--label", arguments.labels, "Adds a column to the forecast; may be repeated")
        ->type_name("column=value")
        ->allow_extra_args(false);
  }
  project
      .add_option("--reference-date", arguments.reference,
                  "The date of the forecast's horizon 0 (default: the end of the data)")
      ->type_name("DATE");
}

void declare_commands(CLI::App& app, Arguments& arguments, Command& chosen) {
  const auto add = [&](const char* name, const char* summary, Command command) {
    return app.add_subcommand(name, summary)->callback([&chosen, command] { chosen = command; });
  };
  CLI::App* run = add("run", "Run a study, or go on with one that was stopped", run_study);
  CLI::App* project = add(
      "project", "Run the model at a fit's draws, under scenarios, and give bands", project_study);
  CLI::App* backtest =
      add("backtest", "Fit and forecast at several past dates, and score the forecasts",
          backtest_experiment);
  CLI::App* likelihood = add(
      "likelihood", "Estimate the likelihood at given points by a particle filter, and print CSV",
      filter_points);
  CLI::App* decide =
      add("decide", "Find the best option or levers, and what more information is worth",
          decide_on_study);
  decide
      ->add_option("fit", arguments.subject,
                   "The study's folder, or an experiment's file if there are only priors")
      ->required();
  decide
      ->add_option("decision", arguments.decision,
                   "The YAML file of the decision, or - for standard input")
      ->required();
  CLI::App* compare = add(
      "compare", "Compare fits to the same data by their evidence, and print CSV", compare_studies);
  compare->add_option("folders", arguments.studies, "The studies' folders")
      ->required()
      ->expected(2, -1);
  CLI::App* check =
      add("check", "Check an experiment, try one run and estimate the cost", check_experiment);
  CLI::App* simulate =
      add("simulate", "Run the simulator at given points, and print CSV", simulate_points);
  CLI::App* predict =
      add("predict", "Ask a finished study about given points, and print CSV", predict_points);
  CLI::App* report =
      add("report", "Make report.html and figures/ again, also while a study runs", remake_report);
  CLI::App* show = add("show", "Print a study's answer again", show_answer);
  add("plugins", "List the plugins and methods, or describe one", show_plugins)
      ->add_option("name", arguments.subject, "A plugin or method");

  CLI::App* scaffold =
      add("new", "Make a folder with a plugin of your own, ready to build and run", make_scaffold);
  scaffold->add_option("kind", arguments.kind, "model, emulator, design, acquisition or density")
      ->required();
  scaffold->add_option("name", arguments.subject, "The name of the plugin and its folder")
      ->required();
  scaffold
      ->add_option("--start", arguments.start,
                   "For a model on the kit: in steps, or driven by events")
      ->check(CLI::IsMember({"stepped", "events"}));
  add("reference", "Print every key and option, as Markdown", show_reference);
  add("schema", "Print the JSON Schema of an experiment, for editors", show_schema);
  add("worker", "", work_for_parent)->group("");

  for (CLI::App* command : {project, likelihood, predict, report, show})
    command->add_option("folder", arguments.subject, "The study's folder")->required();
  for (CLI::App* command : {run, backtest, check, simulate})
    command
        ->add_option("experiment", arguments.subject,
                     "The YAML file, - for standard input, or a study's folder")
        ->required();
  project
      ->add_option("--scenarios", arguments.scenarios,
                   "Named changes to the simulator's options or the inputs")
      ->type_name("YAML");
  CLI::Option* region = project->add_flag("--region", arguments.region,
                                          "Draw from a history match's region, not its posterior");
  CLI::Option* conditioned = project
                                 ->add_flag("--conditioned", arguments.conditioned,
                                            "Go on from runs that pass through the data")
                                 ->excludes(region);
  add_forecast_options(*project, *conditioned, *backtest, arguments);
  likelihood
      ->add_option("--particles", arguments.candidates,
                   "Particles in each of five filters (default: 2,000)")
      ->check(CLI::Range(10, 10'000'000));
  for (CLI::App* command : {run, project, backtest, likelihood, decide, check, simulate}) {
    command->add_option("--seed", arguments.seed, "Replaces the experiment's seed")->type_name("N");
    command->add_option("--set", arguments.overrides, "Changes a setting; may be repeated")
        ->type_name("key.path=value")
        ->allow_extra_args(false);
    command->add_flag("--isolate", arguments.isolate,
                      "Make runs in worker processes, so that a crash fails only its run");
  }
  run->add_option("--out", arguments.out, "The study's folder (default: results/<file name>)")
      ->type_name("DIR");
  decide
      ->add_option("--out", arguments.out,
                   "With only priors, the study's folder (default: results/<file name>)")
      ->type_name("DIR");
  check->add_option("--out", arguments.out, "A study's folder, whose stored runs must suit it too")
      ->type_name("DIR");
  for (CLI::App* command : {simulate, predict, likelihood}) {
    command->add_option("--inputs", arguments.inputs, "A table with a column per input")
        ->type_name("CSV")
        ->required();
  }
  CLI::Option* replicates =
      simulate->add_option("--replicates", arguments.replicates, "Runs at each point (default: 1)")
          ->check(CLI::Range(1, 10'000'000));
  simulate
      ->add_flag("--keep-seeds", arguments.keep_seeds,
                 "Run each row with the seed in its column 'seed'")
      ->excludes(replicates);
  check->add_flag("--quick", arguments.quick,
                  "Make one run only, and skip the checks of seeds and threads");
  check->add_flag("--targets", arguments.targets,
                  "Print every target as it was read, as CSV, and make no run");
  for (CLI::App* command : {run, project, backtest, likelihood, decide, simulate})
    command->add_flag("--coordinate-only", arguments.coordinate_only,
                      "Under mpirun or srun: the first rank makes no runs");
  simulate->add_flag("--series", arguments.series, "Print the time series too");
  predict->add_flag("--series", arguments.series, "Print a row for each output and time");
  for (CLI::App* command : {run, project, backtest, likelihood, decide, check, simulate, predict,
                            report, show, compare}) {
    command->add_option("--threads", arguments.threads, "Threads to use (default: one per core)")
        ->check(CLI::Range(1, 4096));
    command->add_flag("--quiet", arguments.quiet, "Print only data, warnings and errors");
    command->add_flag("--events", arguments.events,
                      "Report progress as lines of JSON, for another program");
  }
}

ExitStatus report(const std::exception& problem) {
  const bool memory = dynamic_cast<const std::bad_alloc*>(&problem) != nullptr;
  std::cerr << "winnow: " +
                   printable(memory ? "out of memory. Finished runs are kept; go on with more "
                                      "memory or fewer threads."
                                    : problem.what()) +
                   "\n";
  return dynamic_cast<const InputError*>(&problem) != nullptr ? bad_input : failed;
}

/// Closing MPI waits for every rank, and never returns if one was lost since the last run. When
/// this object is destroyed, the process gets a limited time to exit before it is ended with
/// `*status`. A null `status` turns the watch off.
struct ClosingWatch {
  const ExitStatus* status;

  ~ClosingWatch() {
    if (status == nullptr) return;
    std::thread([ending = *status] {
      std::this_thread::sleep_for(std::chrono::duration<double>(rank_timeout()));
      std::cerr << "winnow: a rank did not end with the others. Nothing is lost.\n";
      abandon_job(ending);
    }).detach();
  }
};

ExitStatus perform(Command command, const Arguments& arguments) {
  const bool resumes =
      command == run_study || command == project_study || command == decide_on_study;
  const std::unique_ptr<Transport> transport =
      resumes || command == simulate_points ? join_job() : nullptr;
  // So that a winnow started by a model does not take itself for a rank.
  if (transport) setenv("WINNOW_MPI", "off", 1);
  const std::atomic<bool>& stop = catch_interrupts();
  catch_crashes();
  const bool leads = !transport || transport->rank() == 0;
  std::optional<Cluster> cluster;
  if (transport && leads) cluster.emplace(*transport, arguments.coordinate_only);
  Console console(arguments.quiet, arguments.events);
  const Workers workers(
      transport && arguments.threads == 0 ? threads_for(*transport) : arguments.threads, console,
      stop, cluster ? &*cluster : nullptr, &watched_runs());
  ExitStatus status = failed;
  const ClosingWatch closing{cluster ? &status : nullptr};
  // Errors are reported here, because a launcher may end this process once MPI is closed.
  try {
    if (!leads) serve_coordinator(*transport, workers);
    status = leads ? command(arguments, workers, console) : answered;
    if (!std::cout.flush()) throw std::runtime_error("the output could not be written");
    return status;
  } catch (const Cancelled&) {
    console.clear();
    std::cerr << "Interrupted." << (resumes ? " The same command goes on from here.\n" : "\n");
    return interrupted;
  } catch (const RankLost& problem) {
    console.clear();
    abandon_job(report(problem));
  } catch (const std::exception& problem) {
    console.clear();
    return report(problem);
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
  if (command != work_for_parent) return perform(command, arguments);
  // A worker dies of whatever signal it gets, which tells its parent the cause.
  const std::atomic<bool> never = false;
  Console silent(true);
  return command(arguments, Workers(1, silent, never), silent);
}

}  // namespace
}  // namespace winnow::cli

int main(int argc, char** argv) {
  namespace cli = winnow::cli;
  try {
    return cli::execute(argc, argv);
  } catch (const std::exception& problem) {
    return cli::report(problem);
  }
}
