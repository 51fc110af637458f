#include "methods/history_matching/waves/schedule.hpp"

#include <algorithm>

#include "methods/history_matching/strategies/strategy.hpp"

namespace winnow::history_matching {

WaveSize next_size(const MatchingSetup& setup, const std::vector<Wave>& waves,
                   std::size_t dimension, std::size_t runs_made) {
  const MatchingSettings& settings = setup.settings;
  const std::size_t number = waves.size();
  const bool exact = waves.back().deterministic;
  const auto asked = [&](const ByWave& by_wave, std::size_t of_design) {
    const bool from_design = by_wave.values.empty() || (number == 1 && of_design > 0);
    return from_design ? of_design : static_cast<std::size_t>(by_wave[number]);
  };
  WaveSize size{asked(settings.points, setup.design.points),
                asked(settings.replicates, setup.design.replicates)};
  if (size.replicates == 0) size.replicates = exact ? 1 : 2;
  const std::size_t fewest = dimension + tuning::least_spare_points;
  if (size.points == 0) {
    size.points =
        exact ? tuning::exact_points_per_input * dimension
              : std::max(tuning::least_noisy_points, tuning::noisy_points_per_input * dimension);
    // Error falls with the root of the runs, so only a wave in proportion to them gains much.
    const bool slow = number > 2 && waves.back().next.volume >
                                        tuning::slow_shrinking * waves[number - 2].next.volume;
    if (slow) {
      size.points =
          std::max(size.points, runs_made / (tuning::runs_over_late_wave * size.replicates));
    } else if (number > 1 && !exact && size.points > tuning::least_passing_points) {
      size.points = std::max(
          tuning::least_passing_points,
          static_cast<std::size_t>(tuning::passing_wave_share * static_cast<double>(size.points)));
    }
    size.points =
        std::min(size.points,
                 std::max(2 * fewest, settings.max_runs / (tuning::least_waves * size.replicates)));
    size.points =
        std::max(size.points, (settings.least_runs + size.replicates - 1) / size.replicates);
  }
  const std::size_t left =
      (settings.max_runs - std::min(settings.max_runs, runs_made)) / size.replicates;
  const bool chosen = asked(settings.points, setup.design.points) == 0;
  // What would leave under a third of a wave is added to this one.
  if (left < size.points || (chosen && 3 * left < 4 * size.points)) {
    size.points = left >= std::min(fewest, size.points) ? left : 0;
  }
  return size;
}

bool has_levelled_off(const MatchingSettings& settings, std::span<const Wave> waves) {
  const Wave& last = waves.back();
  std::size_t first = waves.size() - 1;
  while (first > 0 && 2 * waves[first].summary.total_runs > last.summary.total_runs) --first;
  // A forecast at the goal is held there by the trimming, however much the emulators gain.
  if (first == 0 || waves.size() - first < tuning::level_waves || last.tightened.miss_score == 0 ||
      last.forecast >= settings.goal)
    return false;
  const auto [low, high] = std::ranges::minmax_element(waves.subspan(first), {}, &Wave::forecast);
  return low->forecast >= tuning::least_match_rate &&
         high->forecast - low->forecast < settings.least_gain;
}

std::optional<MatchStop> reason_to_stop(const MatchingSettings& settings,
                                        const std::vector<Wave>& waves) {
  const auto for_last = [&](std::size_t count, const auto& holds) {
    return waves.size() > count &&
           std::all_of(waves.end() - static_cast<std::ptrdiff_t>(count), waves.end(), holds);
  };

  if (for_last(strategy_of(settings).empty_waves(), [](const Wave& wave) { return wave.empty(); }))
    return MatchStop::empty;
  if (for_last(tuning::goal_waves,
               [&](const Wave& wave) { return !wave.empty() && wave.forecast >= settings.goal; })) {
    return MatchStop::goal;
  }
  for (const tuning::Convergence& rule : tuning::convergence) {
    if (for_last(rule.waves, [&](const Wave& wave) {
          return !wave.empty() && wave.emulator_share < rule.emulator_share;
        }))
      return MatchStop::converged;
  }
  if (waves.size() > settings.max_waves) return MatchStop::max_waves;
  return std::nullopt;
}

}  // namespace winnow::history_matching
