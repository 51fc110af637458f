#include "methods/emulation/method.hpp"

#include <fmt/format.h>

#include "methods/emulation/screening.hpp"
#include "methods/emulation/tuning.hpp"
#include "methods/shared/page_data.hpp"
#include "numerics/sampling/sobol.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/held_out.hpp"
#include "runtime/emulation/own_units.hpp"
#include "runtime/emulation/tuning.hpp"
#include "runtime/inference/populations.hpp"

namespace winnow::emulation {

Emulation::Emulation(const Experiment& experiment, Options options)
    : options_(std::move(options)),
      settings_(EmulationSettings::read(options_)),
      design_(FirstDesign::of(experiment)),
      emulator_(experiment.instantiate(
          WINNOW_KIND_EMULATOR,
          experiment.options(experiment.file()["emulator"], "emulator", defaults::emulator))),
      sampler_(
          experiment.instantiate(WINNOW_KIND_ACQUISITION,
                                 experiment.options({}, "acquisition", defaults::region_sampler))),
      dimension_(experiment.problem().space.dimension()),
      asks_for_runs_(settings_.max_runs > 0 || experiment.file()["design"]),
      has_data_(!experiment.data().empty()),
      declared_exact_(experiment.deterministic()) {
  options_.finish();
  settings_.max_runs = experiment.sets_within(settings_.max_runs, options_);
  const std::size_t fewest = tuning::least_points * std::max<std::size_t>(design_.replicates, 1);
  if (settings_.max_runs > 0 && settings_.max_runs < fewest && !has_data_) {
    throw InputError(options_.given("max_runs").where,
                     fmt::format("an emulator needs at least {} runs. Raise 'max_runs'.",
                                 fewest * experiment.problem().runs_per_set()));
  }
}

Json Emulation::identity() const {
  Json identity = options_.changed();
  identity.erase("max_runs");
  identity["design"] = design_.plugin.options().changed();
  identity["emulator"] = emulator_.options().changed();
  return identity;
}

std::size_t Emulation::most_runs() const {
  return asks_for_runs_ || !has_data_ ? budget(declared_exact_) : 0;
}

std::optional<RunLimit> Emulation::run_limit() const {
  if (settings_.max_runs == 0) return std::nullopt;
  return RunLimit{settings_.max_runs, options_.where("max_runs")};
}

EmulationResult Emulation::run(Study& study) const {
  if (asks_for_runs_ || study.data_runs() == 0) simulate(study);
  const Training training{study.learning_runs(), study.seed("fit"), declared_exact_};
  const std::string key = fmt::format("emulation of {} runs", training.runs.size());
  return stored_step(study.store(), key, [&] { return analyse(study, training); });
}

std::size_t Emulation::replicates(bool exact) const {
  return design_.replicates > 0 ? design_.replicates : exact ? 1 : 2;
}

std::size_t Emulation::budget(bool exact) const {
  if (settings_.max_runs > 0) return settings_.max_runs;
  const std::size_t usual = std::min(
      tuning::most_default_points,
      (exact ? tuning::exact_points_per_input : tuning::noisy_points_per_input) * (dimension_ + 1));
  return (design_.points > 0 ? design_.points : usual) * replicates(exact);
}

bool Emulation::pilot_repeats_exactly(Study& study) const {
  const Runs runs = study.runs_of(study.simulate("pilot", "pilot", Role::training, [&] {
    return Plan(feasible_draws(study, study.problem().space, tuning::pilot_points, "pilot"), 2);
  }));
  return repeats_exactly(runs, Sites(runs.inputs));
}

void Emulation::simulate(Study& study) const {
  const bool unknown = !declared_exact_ && design_.replicates == 0 && design_.points == 0;
  const bool pilot =
      study.find("pilot") != nullptr ||
      (unknown && study.spent_runs() == 0 && budget(true) >= tuning::least_runs_for_pilot);
  const Runs known = study.learning_runs();
  const bool exact = declared_exact_ || (pilot ? pilot_repeats_exactly(study)
                                               : repeats_exactly(known, Sites(known.inputs)));
  const std::size_t each = replicates(exact);
  // A raised budget adds a design of its own.
  for (std::size_t number = 1;; ++number) {
    const std::string key = number == 1 ? "design" : fmt::format("design {}", number);
    const std::size_t left = (budget(exact) - std::min(budget(exact), study.spent_runs())) / each;
    const bool fixed =
        design_.points > 0 || design_.own_size || design_.plugin.name() != defaults::design;
    if (study.find(key) == nullptr && (left == 0 || (number > 1 && fixed))) return;
    study.simulate(key, key, Role::training, [&] {
      const std::size_t most = settings_.max_runs > 0 || !design_.own_size ? left : SIZE_MAX;
      return Plan(design_.generate(study.problem().space, left, most, study.seed(key)), each);
    });
  }
}

Matrix Emulation::feasible_draws(const Study& study, const InputSpace& space, std::size_t count,
                                 const std::string& step) const {
  Random random(study.seed(step));
  Matrix points = sobol_points(count, dimension_, random);
  if (!space.constraints().empty()) {
    const ScoreFunction score = [&](const Matrix& trial, double /*ceiling*/) {
      std::vector<double> scores = space.violation(trial);
      for (double& value : scores) value = value > 0 ? 2 + value : 0;
      return scores;
    };
    const RegionSample sample = sample_region(sampler_, space, {score, count, random()});
    if (sample.level > 1) {
      throw InputError(study.experiment().file().where("constraints"),
                       "no point in the inputs' ranges meets all of the constraints. Loosen them "
                       "or widen the ranges.");
    }
    points = shuffled_rows(sample.points, random);
  }
  for (std::size_t i = 0; i < count; ++i) space.snap(points.row(i));
  return points;
}

CheckedFit Emulation::fit_and_validate(const Study& study, const Training& training) const {
  const Sites sites(training.runs.inputs);
  if (sites.size() < 2) {
    throw InputError(study.experiment().file().where("data"),
                     "an emulator needs good runs at two points or more. Add some.");
  }
  std::vector<std::size_t> order = first_indices(sites.size());
  Random(study.seed("held out")).shuffle(order);
  const auto share =
      static_cast<std::size_t>(settings_.held_out * static_cast<double>(sites.size()));
  const std::size_t held =
      sites.size() >= tuning::least_points_to_hold_out ? std::min(share, tuning::most_held_out) : 0;
  const SiteSplit split{std::span(order).subspan(held), std::span(order).first(held)};
  CheckedFit checked =
      better_of_rivals(CheckedFit::of(emulator_, training, split, study), training, split, study);
  checked.fit.add_doubts(checked.diagnostics.doubts());
  checked.diagnostics.survey(
      checked.fit,
      feasible_draws(study, study.problem().space, shared_tuning::survey_points, "verdict"),
      study.host());
  return checked;
}

EmulationResult Emulation::analyse(Study& study, const Training& training) const {
  const Problem& problem = study.problem();
  const CheckedFit checked = fit_and_validate(study, training);
  const Fit& fit = checked.fit;
  save_emulator(study.store(), fit);
  EmulationResult result{.fit = ValidatedEmulator::of(fit, checked.diagnostics, problem),
                         .tables = {checked.diagnostics.table()}};
  const std::string failures_key = fmt::format("failures beside {} runs", training.runs.size());
  if (const auto failures = FailureMap::learn(study, failures_key))
    result.failures = failures->conclude(study.store());
  if (!settings_.sensitivity) return result;

  study.progress().begin("finding which inputs matter");
  const std::size_t count =
      training.runs.size() <= tuning::most_quick_runs && fit.outputs() <= tuning::most_quick_outputs
          ? tuning::prior_draws
          : tuning::prior_draws_when_slow;
  const Matrix shares = feasible_draws(study, problem.space.by_prior(), count, "survey");
  PriorSample sample{
      shares, problem.space.from_prior_shares(shares), {}, Matrix(count, dimension_)};
  // Later columns of the same sequence, so that the two are balanced against each other.
  Random random(study.seed("redraws"));
  const Matrix wide = sobol_points(count, 2 * dimension_, random);
  for (std::size_t i = 0; i < count; ++i)
    std::ranges::copy(wide.row(i).last(dimension_), sample.redraws.row(i).begin());
  sample.predictions = in_own_units(predict_all(fit, {sample.points}, study.host()), fit);
  Sensitivity& inputs =
      result.inputs.emplace(sobol_indices(fit, problem, sample, study.host(), random));
  inputs.screening = screen(problem, sample, result.fit.outputs);
  result.tables.push_back(main_effects(problem, sample));
  return result;
}

void Emulation::add_page_data(const Result& result, const StudyRecord& record,
                              const StoredStudy& study, Json& page) {
  page::add_tables(result.tables, record.problem, page);
  const Problem& problem = record.problem;
  for (const auto& times : result.inputs ? problem.long_series() : SeriesColumns()) {
    Json series = page::series_heading(problem, problem.emulated_output(times[0]));
    for (const std::size_t j : times)
      series["times"].push_back({{"name", problem.emulated_output(j).name},
                                 {"time", page::axis_time(problem, problem.emulated_output(j))}});
    page["emulated_series"].push_back(series);
  }
  page::add_sliders(record, study, page);
}

MethodEntry method_entry() { return MethodOf<Emulation>::entry(); }

}  // namespace winnow::emulation
