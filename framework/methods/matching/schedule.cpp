#include "methods/matching/schedule.hpp"

#include <algorithm>

namespace winnow::matching {

WaveSize next_size(const Setup& setup, const std::vector<Wave>& waves, std::size_t dimension,
                   std::size_t runs_made) {
  const Settings& settings = setup.settings;
  const std::size_t number = waves.size();
  const bool exact = waves.back().deterministic;
  const auto asked = [&](const ByWave& by_wave, std::size_t of_design) {
    const bool from_design = by_wave.values.empty() || (number == 1 && of_design > 0);
    return from_design ? of_design : static_cast<std::size_t>(by_wave[number]);
  };
  WaveSize size{asked(settings.points, setup.design.points),
                asked(settings.replicates, setup.design.replicates)};
  if (size.replicates == 0) size.replicates = exact ? 1 : 2;
  const std::size_t fewest = dimension + 3;
  if (size.points == 0) {
    size.points = exact ? 10 * dimension : std::max<std::size_t>(40, 20 * dimension);
    // Error falls with the root of the runs, so only a wave in proportion to them gains much.
    const bool slow = number > 2 && waves.back().next.volume > 0.1 * waves[number - 2].next.volume;
    if (slow) size.points = std::max(size.points, runs_made / (3 * size.replicates));
    size.points =
        std::min(size.points, std::max(2 * fewest, settings.max_runs / (5 * size.replicates)));
  }
  const std::size_t left =
      (settings.max_runs - std::min(settings.max_runs, runs_made)) / size.replicates;
  const bool chosen = asked(settings.points, setup.design.points) == 0;
  if (left < size.points || (chosen && 3 * left < 4 * size.points)) {
    size.points = left >= std::min(fewest, size.points) ? left : 0;
  }
  return size;
}

std::optional<std::string> reason_to_stop(const Settings& settings,
                                          const std::vector<Wave>& waves) {
  const auto for_last = [&](std::size_t count, const auto& holds) {
    return waves.size() > count &&
           std::all_of(waves.end() - static_cast<std::ptrdiff_t>(count), waves.end(), holds);
  };
  // One emulator may be wrong, so each verdict must survive runs made in the region that it left.
  if (for_last(settings.overrule ? 3 : 1, [](const Wave& wave) { return wave.empty(); }))
    return "empty";
  if (for_last(2,
               [&](const Wave& wave) { return !wave.empty() && wave.forecast >= settings.goal; })) {
    return "goal";
  }
  // Where the goal is out of reach, a perfect emulator would now narrow the region by 5% at most.
  const auto settled = [&](std::size_t count, double share) {
    return for_last(count,
                    [&](const Wave& wave) { return !wave.empty() && wave.emulator_share < share; });
  };
  if (settled(2, 0.02) || settled(3, 0.1)) return "converged";
  if (waves.size() > settings.max_waves) return "max_waves";
  return std::nullopt;
}

}  // namespace winnow::matching
