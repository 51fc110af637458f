#include <iostream>
#include <set>

#include "cli/commands.hpp"
#include "cli/layout.hpp"
#include "input/text/number.hpp"
#include "jobs.hpp"
#include "report/csv_writer.hpp"

namespace winnow::cli {

namespace {

namespace fs = std::filesystem;

// The most table rows and sentences to print, so that the answer fits a screen. The result files
// have the rest.
constexpr std::size_t most_rows = 40, most_sentences = 12;

void print_sentences(const std::vector<std::string>& sentences, const std::string& prefix) {
  for (std::size_t i = 0; i < sentences.size(); ++i) {
    // The last two are always printed, since they may say what to do next.
    if (i < most_sentences || i + 2 >= sentences.size()) {
      std::cout << wrapped(prefix + sentences[i]);
    } else if (i == most_sentences) {
      std::cout << "... and " << sentences.size() - most_sentences - 2 << " more, in the report.\n";
    }
  }
}

ExitStatus print_outcome(jobs::StudyOutcome outcome, const fs::path& folder, bool quiet,
                         Console& console) {
  console.clear();
  if (!outcome.report_problem.empty())
    console.warn("the report is incomplete: " + outcome.report_problem);
  if (!quiet) {
    Answer& answer = outcome.answer;
    const std::size_t rows = answer.table.size();
    answer.table.resize(std::min(rows, most_rows));
    std::cout << '\n' << aligned(answer.table);
    if (rows > most_rows)
      std::cout << "  ... and " << rows - most_rows << " more rows, in the files.\n";
    if (rows > 0) std::cout << '\n';
    print_sentences(answer.findings, "");
    print_sentences(answer.worries, "Note: ");
    if (!outcome.files.empty())
      std::cout << "\nResults are in " << printable(folder.string()) << ":\n"
                << wrapped(listed(outcome.files) + ".");
  }
  return outcome.state == StudyState::waiting ? waiting : answered;
}

std::optional<std::uint64_t> seed_in(const Arguments& arguments) {
  if (!arguments.seed) return std::nullopt;
  return to_integer({.kind = Setting::scalar, .text = *arguments.seed, .where = {"--seed"}},
                    "the seed", non_negative);
}

projection::ForecastForm forecast_form_in(const Arguments& arguments) {
  projection::ForecastForm form{.samples = arguments.samples,
                                .with_observation_error = !arguments.no_observation_error};
  std::set<double> levels;
  for (const std::string& text : arguments.quantiles) {
    if (text == "hub") {
      levels.insert(projection::hub_levels.begin(), projection::hub_levels.end());
    } else if (const double level = parse_number(text).value_or(0); level > 0 && level < 1) {
      levels.insert(level);
    } else {
      throw InputError(
          {"--quantiles"},
          "'" + text +
              "' is no quantile. Write 'hub', or numbers between 0 and 1, as in 0.05,0.5,0.95.");
    }
  }
  form.levels.assign(levels.begin(), levels.end());
  if (!arguments.reference.empty() && !(form.reference = SeriesTime::parse(arguments.reference)))
    throw InputError({"--reference-date"},
                     "write a date such as 2020-03-07, or one of the model's times.");
  for (const std::string& label : arguments.labels) {
    const std::size_t equals = label.find('=');
    if (equals == 0 || equals == std::string::npos)
      throw InputError({"--label"}, "write the column and its value, as in location=US.");
    form.add_label(label.substr(0, equals), label.substr(equals + 1));
  }
  if (!form.is_asked_for() &&
      (form.reference || !arguments.labels.empty() || !form.with_observation_error))
    throw InputError(
        "--label, --reference-date and --no-observation-error shape a forecast's file. Ask for one "
        "with --quantiles or --samples.");
  return form;
}

jobs::ProjectRequest projection_in(const Arguments& arguments) {
  jobs::ProjectRequest request{.folder = arguments.subject,
                               .overrides = arguments.overrides,
                               .seed = seed_in(arguments),
                               .from_region = arguments.region,
                               .conditioned = arguments.conditioned,
                               .candidates = arguments.candidates,
                               .forecast = forecast_form_in(arguments)};
  if (arguments.draws > 0) request.draws = arguments.draws;
  if (arguments.isolate) request.overrides.emplace_back("isolate=true");
  const auto ways = value_names(projection::ConditioningWay());
  if (const auto way = std::ranges::find(ways, arguments.way); way != ways.end())
    request.way = static_cast<projection::ConditioningWay>(way - ways.begin());
  return request;
}

}  // namespace

fs::path Arguments::study_folder() const {
  if (!out.empty()) return out;
  return names_study() ? fs::path(subject)
                       : "results" / fs::path(subject == "-" ? "study" : subject).stem();
}

ExitStatus run_study(const Arguments& arguments, const Workers& workers, Console& console) {
  const fs::path folder = arguments.study_folder();
  return print_outcome(jobs::run({arguments.experiment_file(), folder}, workers), folder,
                       arguments.quiet, console);
}

ExitStatus project_study(const Arguments& arguments, const Workers& workers, Console& console) {
  jobs::ProjectRequest request = projection_in(arguments);
  request.scenarios = own_or_bundled(arguments.scenarios);
  return print_outcome(jobs::project(request, workers), request.folder, arguments.quiet, console);
}

ExitStatus backtest_experiment(const Arguments& arguments, const Workers& workers,
                               Console& console) {
  jobs::BacktestRequest request{arguments.experiment_file(), arguments.study_folder(),
                                arguments.cutoffs, arguments.horizon, projection_in(arguments)};
  if (arguments.out.empty()) request.folder /= "backtest";
  // The experiment has them already.
  request.projection.overrides.clear();
  request.projection.conditioned = !arguments.fresh;
  return print_outcome(jobs::backtest(request, workers), request.folder, arguments.quiet, console);
}

ExitStatus filter_points(const Arguments& arguments, const Workers& workers, Console& console) {
  const jobs::ProjectRequest settings = projection_in(arguments);
  jobs::LikelihoodRequest request{arguments.subject, std::filesystem::path(arguments.inputs),
                                  settings.overrides, settings.seed};
  if (arguments.candidates > 0) request.particles = arguments.candidates;
  const auto [space, table] = jobs::likelihood(request, workers);
  console.clear();
  CsvWriter csv(std::cout);
  csv.texts(table.columns).end_row();
  for (std::size_t i = 0; i < table.values.rows(); ++i)
    csv.values(table.values.row(i), inputs_named(table.columns, space)).end_row();
  return answered;
}

ExitStatus decide_on_study(const Arguments& arguments, const Workers& workers, Console& console) {
  jobs::DecideRequest request{
      arguments.subject, arguments.decision == "-"
                             ? decision::DecisionFile::parse(text_of_arguments(std::cin),
                                                             arguments_source, fs::current_path())
                             : decision::DecisionFile::read(own_or_bundled(arguments.decision))};
  if (fs::is_directory(request.folder)) {
    if (!arguments.out.empty())
      throw InputError({"--out"}, "a decision is written beside its fit. Leave this out.");
    request.overrides = arguments.overrides;
    if (arguments.isolate) request.overrides.emplace_back("isolate=true");
  } else {
    request.experiment = arguments.experiment_file();
    request.folder = arguments.study_folder();
  }
  if (arguments.seed) request.decision.seed = seed_in(arguments);
  return print_outcome(jobs::decide(request, workers), request.folder, arguments.quiet, console);
}

ExitStatus compare_studies(const Arguments& arguments, const Workers& /*workers*/,
                           Console& console) {
  const auto [table, warnings] = jobs::compare(arguments.studies);
  for (const std::string& warning : warnings) console.warn(warning);
  CsvWriter(std::cout).table(table);
  return answered;
}

ExitStatus show_answer(const Arguments& arguments, const Workers& /*workers*/, Console& console) {
  return print_outcome(jobs::stored_outcome(arguments.subject), arguments.subject, false, console);
}

ExitStatus remake_report(const Arguments& arguments, const Workers& workers, Console& console) {
  const std::filesystem::path page = jobs::report(arguments.subject, workers);
  console.clear();
  if (!arguments.quiet) std::cout << printable(page.string()) << '\n';
  return answered;
}

}  // namespace winnow::cli
