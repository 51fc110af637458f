#include "methods/active_learning/method.hpp"

#include <fmt/format.h>

#include "methods/active_learning/round_loop.hpp"
#include "methods/active_learning/start.hpp"
#include "methods/shared/binning.hpp"
#include "methods/shared/page_data.hpp"

namespace winnow::active_learning {
namespace {

LearningSetup read_learning_setup(const Experiment& experiment, Options& options) {
  const ExperimentFile& file = experiment.file();
  const Problem& problem = experiment.problem();
  LearningSettings settings = LearningSettings::read(options);
  settings.max_runs = experiment.sets_within(settings.max_runs, options);
  options.finish();
  for (const auto& [name, given] : {std::pair{"se_threshold", &settings.se_thresholds},
                                    {"range_threshold", &settings.range_thresholds}}) {
    if (given->size() <= 1 || given->size() == problem.emulated.size()) continue;
    throw InputError(
        options.given(name).where,
        fmt::format("'{}' has {} values. Give one for all outputs, or one for each of {}.", name,
                    given->size(), listed(problem.emulated_names())));
  }
  if (settings.max_runs > 0 && settings.max_runs < tuning::least_start_points &&
      experiment.data().empty())
    throw InputError(options.given("max_runs").where,
                     fmt::format("active learning needs at least {} runs. Raise 'max_runs'.",
                                 tuning::least_start_points * problem.runs_per_set()));

  FirstDesign design = FirstDesign::of(experiment, start_design(problem.space));
  // The default start also has inner points, which a design that sets its own size leaves out.
  design.own_size &=
      static_cast<bool>(file["design"]["name"]) || file["design"].kind == Setting::scalar;
  if (experiment.common_random_numbers() && design.replicates > 1) {
    throw InputError(file.where("design"),
                     "with common random numbers, active learning runs each point once, with one "
                     "seed. Remove 'replicates' or 'common_random_numbers'.");
  }
  return {
      settings,
      std::move(design),
      experiment.instantiate(WINNOW_KIND_EMULATOR,
                             experiment.options(file["emulator"], "emulator", defaults::emulator)),
      experiment.options(file["acquisition"], "acquisition", defaults::learner),
      problem.space.dimension(),
      experiment.deterministic() || experiment.common_random_numbers()};
}

}  // namespace

ActiveLearning::ActiveLearning(const Experiment& experiment, Options options)
    : options_(std::move(options)),
      setup_(read_learning_setup(experiment, options_)),
      acquisition_(experiment.instantiate(WINNOW_KIND_ACQUISITION, setup_.acquisition)) {}

Json ActiveLearning::identity() const {
  Json identity = options_.changed();
  identity.erase("max_runs");
  identity.erase("quiet_rounds");
  identity["design"] = setup_.design.plugin.options().changed();

  identity["emulator"] = setup_.emulator.options().changed();
  identity["acquisition"] = acquisition_.options().changed();
  return identity;
}

std::size_t ActiveLearning::most_runs() const { return setup_.budget(!setup_.known_exact); }

std::optional<RunLimit> ActiveLearning::run_limit() const {
  if (setup_.settings.max_runs == 0) return std::nullopt;
  return RunLimit{setup_.settings.max_runs, options_.where("max_runs")};
}

LearningResult ActiveLearning::run(Study& study) const { return run_rounds(study, setup_); }

void ActiveLearning::add_page_data(const Result& result, const StudyRecord& record,
                                   const StoredStudy& study, Json& page) {
  page["points"] = page::points_of(record);
  page::add_tables(result.tables, record.problem, page);
  const Matrix points = page::even_draws(study, page::map_draws, false);
  const std::vector<std::size_t> shown = page::shown_outputs(record.problem);
  const Matrix beliefs = predict_some_outputs(study, points, shown).values;
  for (std::size_t j = 0; j < shown.size(); ++j) {
    const std::vector<double> means = beliefs.column(3 * j);
    const page::PairCells cells(record.problem.space,
                                page::leading_inputs(points, means, page::most_mapped));
    page["surfaces"].push_back(
        cells.to_json(cells.means(points, means),
                      page::rounded(cells.means(points, beliefs.column(3 * j + 1)), 2)));
  }
  page::add_sliders(record, study, page);
}

MethodEntry method_entry() { return MethodOf<ActiveLearning>::entry(); }

}  // namespace winnow::active_learning
