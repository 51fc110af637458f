// Conditioning by a particle filter, and what its particles say of the fit.
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <winnow/stopwatch.hpp>

#include "numerics/statistics/statistics.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/scenarios/conditioning.hpp"
#include "runtime/scenarios/stored_particles.hpp"

namespace winnow::projection {
namespace {

constexpr const char* particles_file = "particles.bin";
/// A killed filter loses no more than this, or than twenty times as long as a save takes.
constexpr double seconds_between_saves = 10, work_per_save = 20;
/// An observation that leaves less than this share of the particles is named as a surprise.
constexpr double least_survival = 0.01;
/// The particles can only be at the fit's draws. They press against the edge of those if their mean
/// is this many of its sds away, or if their own sd is this many times as large.
constexpr double most_shift = 2, most_widening = 1.3;

/// Goes on from the stored particles if they are of this model and these data, and keeps its own.
ParticleCloud filter_and_store(ParticleFilter& filter, ParticleCloud particles,
                               const StoredParticles& store, Progress& progress) {
  const std::size_t steps = filter.steps().size();
  progress.begin("checking the stored particles");
  if (std::optional<ParticleCloud> stored = store.load(); stored && filter.repeats(*stored)) {
    particles = std::move(*stored);
    progress.say(
        fmt::format("Going on from the stored particles, which have met {} of the {} times "
                    "of the data.",
                    particles.steps(), steps));
  }
  progress.begin("filtering", (steps - particles.steps()) * particles.origins.size());
  Stopwatch stopwatch;
  std::size_t saved_steps = particles.steps();
  double next_save = seconds_between_saves;
  const auto save = [&] {
    if (particles.all_lost() || std::exchange(saved_steps, particles.steps()) == particles.steps())
      return;
    const double start = stopwatch.seconds();
    store.save(particles);
    next_save =
        start + std::max(seconds_between_saves, work_per_save * (stopwatch.seconds() - start));
  };
  try {
    while (!filter.has_ended(particles)) {
      particles = filter.after_next_step(particles);
      if (stopwatch.seconds() > next_save) save();
    }
  } catch (const Cancelled&) {
    save();
    throw;
  }
  save();
  return filter.finished(std::move(particles));
}

void doubt_particles(const ParticleCloud& particles, const ParticleFilter& filter,
                     Remarks& account) {
  const auto survivals =
      std::span(particles.survivals).first(std::min(particles.steps(), filter.steps().size()));
  const auto worst = std::ranges::min_element(survivals);
  const std::string hardest = listed(names_of(filter.steps()[worst - survivals.begin()].targets));
  if (particles.all_lost())
    throw InputError(fmt::format(
        "no particle could give {}, so none passes through the data.{} Leave out --conditioned.",
        *worst == 0 ? hardest : "the targets that have no time",
        particles.failures > 0 ? " A run failed with: " + particles.first_failure + "." : ""));
  if (*worst < least_survival)
    account.add("surprise", {},
                fmt::format("Only {:.2g}% of the particles could give {}, so the forecast may not "
                            "follow the data from there on. Check that observation, and whether "
                            "the model and the observation error allow for it.",
                            100 * *worst, hardest));
  particles.warn_of_failures(account);
}

/// Compares each input among the chosen particles with the fit's draws.
void doubt_fit(const ChosenRuns& chosen, const ModelFit& fit, Remarks& account) {
  const InputSpace& space = fit.problem.space;
  const Matrix fitted = space.unit_points_of(fit.draws.posterior);
  const Matrix filtered = space.unit_points_of(chosen.draws.inputs);
  const double chance_error = 2 / std::sqrt(chosen.effective_draws);
  std::vector<std::string> pressing, uncalibrated;
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const std::vector<double> before = fitted.column(k), after = filtered.column(k);
    const double sd = std::sqrt(variance_of(before));
    if (std::abs(mean_of(after) - mean_of(before)) > (most_shift + chance_error) * sd ||
        std::sqrt(variance_of(after)) > (most_widening + chance_error) * sd)
      pressing.push_back(space.varied()[k].name);
    if (!space.varied()[k].calibrated) uncalibrated.push_back(space.varied()[k].name);
  }
  if (!pressing.empty())
    account.add("pressing", {},
                "The particles press against the edge of the fit's posterior in " +
                    listed(pressing) +
                    ", and cannot go beyond it. The posterior and this forecast may both be off. "
                    "Fit again, with all of the data and more runs.");
  if (!uncalibrated.empty())
    account.add("uncalibrated", {},
                "The filter lets the data weigh " + listed(uncalibrated) +
                    " too, in spite of 'calibrate: false'. With --by regression, each input keeps "
                    "the fit's draws.");
}

/// Why the filter does not suit this model or these scenarios; empty if it does.
std::string fault_of_filter(const ParticleFilter& filter,
                            const std::vector<CheckedScenario>& scenarios) {
  if (std::string fault = filter.fault(); !fault.empty()) return fault;
  for (const CheckedScenario& scenario : scenarios) {
    if (scenario.from && !scenario.scenario.changes_nothing() &&
        *scenario.from <= filter.steps().back().time)
      return "'" + scenario.scenario.name +
             "' begins before the data end, and particles can branch only after that.";
  }
  return "";
}

}  // namespace

std::optional<ChosenRuns> choose_particles(const std::vector<CheckedScenario>& scenarios,
                                           const ConditioningSettings& settings,
                                           ScenarioRunner& runner, std::string& fault) {
  const ModelFit& fit = runner.fit();
  const Matrix& table = fit.draws.posterior;
  const Remarks account_before = runner.account;
  runner.takes_later_data = true;
  std::unique_ptr<LegRunner> model =
      runner.fitted_in_legs(SeededDraws::of(table, first_indices(settings.draws), settings.seed));
  ParticleFilter filter(*model, fit, settings.seed);
  fault = fault_of_filter(filter, scenarios);
  if (!fault.empty()) {
    runner.takes_later_data = false;
    runner.account = account_before;
    return std::nullopt;
  }
  model->require_room(settings.candidates, "Lower --candidates, or add --by regression.");

  const StoredParticles store(runner.folder_of_runs() / particles_file,
                              fmt::format("{} {} {} {}", settings.seed, settings.candidates,
                                          fit.checksum(), json_text(fit.experiment["method"])),
                              model->problem(), filter.steps());
  const ParticleCloud particles = filter_and_store(
      filter, filter.start(table, settings.candidates, fit.draws.log_likelihoods.value()), store,
      runner.progress());
  doubt_particles(particles, filter, runner.account);

  const std::vector<double> weights = weights_from_logs(particles.log_weights);
  Random random(named_seed(settings.seed, "chosen particles"));
  const std::vector<std::size_t> picked = resample(weights, settings.draws, random);
  StoppedRuns runs = particles.runs.select(picked);
  ChosenRuns chosen{
      {runs.stage.inputs},
      first_indices(picked.size()),
      std::min(effective_origins(weights, particles.origins), static_cast<double>(picked.size())),
      Conditioning{
          .way = ConditioningWay::filter,
          .present = runs.time,
          .later_observations = model->problem().targets.size() - fit.problem.targets.size()}};
  // Copies of one particle part from here on, unless its future has been weighed too.
  for (std::size_t i = 0; i < picked.size(); ++i)
    chosen.draws.seeds.push_back(particles.steps() > filter.steps().size()
                                     ? runs.stage.runs[i].seed
                                     : run_seed(named_seed(settings.seed, "futures"), 0, i));
  runs.reseed(chosen.draws.seeds);
  doubt_fit(chosen, fit, runner.account);
  runner.go_on_from(chosen.draws, std::move(model), std::move(runs));
  return chosen;
}

}  // namespace winnow::projection
