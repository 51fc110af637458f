#include <algorithm>

#include "methods/history_matching/method.hpp"
#include "methods/history_matching/report/emulator_curves.hpp"
#include "methods/history_matching/report/prediction.hpp"
#include "methods/history_matching/waves/wave.hpp"
#include "methods/shared/binning.hpp"
#include "methods/shared/page_data.hpp"
#include "methods/shared/posterior_page.hpp"
#include "methods/shared/runs_by_stage.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

// Limits on the data behind the figures, which keep the page small enough to mail.
constexpr std::size_t most_waves_shown = 12, most_curve_inputs = 2, most_curve_targets = 6;
constexpr std::size_t draws_for_shares = 500;

Json variance_shares(const ImplausibilityTable& inside, const std::vector<std::size_t>& targets) {
  Json shares = Json::array();
  for (const std::size_t j : targets) {
    std::vector<double> row;
    for (const auto term : {&ImplausibilityTerms::observation, &ImplausibilityTerms::discrepancy,
                            &ImplausibilityTerms::emulator, &ImplausibilityTerms::noise})
      row.push_back(mean_of(inside.each(
          [&](auto point) { return point[j].*term / (point[j].variance() + 1e-300); })));
    shares.push_back(page::rounded(row));
  }
  return shares;
}

/// For each input and target, how often the target rules out a point of the region after the input
/// has been redrawn uniformly.
Json constraint_shares(const Region& region, const Matrix& draws,
                       const std::vector<std::size_t>& targets, Random& random) {
  Json shares = Json::array();
  for (std::size_t k = 0; k < draws.columns(); ++k) {
    Matrix moved = draws;
    for (std::size_t i = 0; i < moved.rows(); ++i) {
      moved(i, k) = random.uniform();
      region.space().snap(moved.row(i));
    }
    const std::vector<double> violation = region.space().violation(moved);
    for (std::size_t i = 0; i < moved.rows(); ++i)
      moved(i, k) = violation[i] > 0 ? draws(i, k) : moved(i, k);
    const ImplausibilityTable all = region.newest().terms_at(moved, region.host());
    std::vector<double> row(targets.size());
    const double cutoff = region.newest().cutoffs.ranked[0];
    std::ranges::transform(targets, row.begin(), [&](std::size_t j) {
      return mean_of(
          all.each([&](auto point) { return point[j].implausibility() > cutoff ? 1.0 : 0.0; }));
    });
    shares.push_back(page::rounded(row));
  }
  return shares;
}

Json held_out_means(const Wave& wave, const std::vector<Target>& targets) {
  Json all = Json::array();
  for (const HeldOutMeans& means : wave.held_out) {
    all.push_back({{"name", targets[means.target].name},
                   {"observed", page::rounded(means.observed, 6)},
                   {"predicted", page::rounded(means.predicted, 6)},
                   {"sd", page::rounded(means.sd, 3)}});
  }
  return all;
}

/// The untrimmed regions after a selection of waves, which includes the first and the last.
Json by_wave(const StoredStudy& study, StoredRegions& regions, std::size_t waves,
             const DrawnRegion& last, Random& random) {
  std::vector<std::size_t> targets = page::shown_targets(study.problem());
  targets.resize(std::min(targets.size(), most_curve_targets));
  const std::size_t count = std::min(waves, most_waves_shown);
  Json all = Json::array();
  for (std::size_t k = 0; k < count; ++k) {
    const Wave wave =
        Wave::load(study.store(), 1 + k * (waves - 1) / std::max<std::size_t>(1, count - 1));
    const DrawnRegion drawn{regions.after(wave.number), wave.region.points, wave.summary.volume};
    Json& own = all.emplace_back(
        Json{{"wave", wave.number}, {"held_out", held_out_means(wave, study.problem().targets)}});
    if (waves > 1) own["maps"] = drawn.rough_maps(last, random);
    if (drawn.draws.columns() <= most_curve_inputs) own["curves"] = emulator_curves(drawn, targets);
  }
  return all;
}

/// Every observed time of each series that has one in conflict.
Json conflicting_series(const Conflict& conflict, const StudyRecord& record) {
  const Problem& problem = record.problem;
  Json all = Json::array();
  for (const auto& [name, times] : times_by_series(problem.targets)) {
    Json series = page::series_heading(
        problem, problem.outputs[problem.targets[times.begin()->second].column]);
    bool conflicts = false;
    for (const auto& [time, j] : times) {
      conflicts |= std::ranges::count(conflict.targets, problem.targets[j].name) > 0;
      series["observed"].push_back(
          {{"time", page::axis_time(problem, problem.outputs[problem.targets[j].column])},
           {"target", record.experiment.at("problem").at("targets").at(j)}});
    }
    if (conflicts) all.push_back(std::move(series));
  }
  return all;
}

}  // namespace

void HistoryMatching::add_page_data(const Result& result, const StudyRecord& record,
                                    const StoredStudy& study, Json& page) {
  page::add_runs_by_stage(record, page);
  page::add_point_means(record, page);
  if (result.waves.empty()) return;
  if (result.conflict) page["conflicting"] = conflicting_series(*result.conflict, record);
  const InputSpace& space = record.problem.space;
  const Wave wave = Wave::load(study.store(), result.waves.size());
  StoredRegions regions(study);
  Region region = regions.after(wave.number);
  if (result.cutoffs) region.members.back().test.cutoffs = *result.cutoffs;
  const std::optional<ModelFit> fitted = fit(result, record);
  const bool concluded = fitted && !fitted->draws.posterior.empty();
  // If the region is empty, the wave's points are the ones that came nearest to it.
  const Matrix draws =
      concluded ? space.unit_points_of(fitted->draws.region.value()) : wave.region.points;
  const double volume = concluded ? result.volume : wave.summary.volume;
  Random random(record.problem.seed);
  const std::vector<std::size_t> targets = page::shown_targets(record.problem);
  const Matrix some = draws.select(
      draw_indices(draws.rows(), std::min<std::size_t>(draws.rows(), draws_for_shares), random));
  const DrawnRegion drawn{region, draws, volume};
  page["region"] = {
      {"volume", volume},
      {"draws", draws.rows()},
      {"maps", drawn.maps(random)},
      {"variances", variance_shares(region.newest().terms_at(some, study.host()), targets)}};
  if (volume > 0) page["region"]["constraints"] = constraint_shares(region, some, targets, random);
  page["region"]["zoomed"] = drawn.zoomed_maps(random);
  page["by_wave"] = by_wave(study, regions, wave.number, drawn, random);
  if (concluded) page::add_posterior(*fitted, record, study, page);
}

}  // namespace winnow::history_matching
