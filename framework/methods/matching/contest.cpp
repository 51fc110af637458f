#include "methods/matching/contest.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "methods/held_out.hpp"
#include "numerics/statistics.hpp"

namespace winnow::matching {
namespace {

struct Entry {
  const Instance* emulator;
  std::vector<std::size_t> sites;
};

std::size_t capacity_of(const Instance& emulator) {
  return static_cast<std::size_t>(
      std::clamp(emulator.trait(WINNOW_TRAIT_MOST_POINTS, 1e9), 4.0, 1e9));
}

/// The region's own sites, then those just outside it, which hold its edges in place.
std::vector<std::size_t> local_sites(const Evidence& evidence, std::size_t capacity) {
  constexpr double near = 2;
  std::vector<std::size_t> chosen = evidence.focus;
  chosen.resize(std::min(chosen.size(), capacity + capacity / 2));
  const std::vector<std::size_t> nearest = order_of(evidence.distances);
  for (std::size_t k = evidence.focus.size(); k < nearest.size() && chosen.size() < capacity; ++k) {
    if (evidence.distances[nearest[k]] <= near) chosen.push_back(nearest[k]);
  }
  std::ranges::sort(chosen);
  return chosen;
}

/// An emulator that fits each output apart, at a cost that grows with the square of the points,
/// takes minutes a wave on a large problem. With noisy runs it is then no better than its rival.
bool too_dear(const Evidence& evidence, std::size_t sites) {
  const Runs& runs = evidence.training.runs;
  const bool noisy = !evidence.training.deterministic && runs.size() > evidence.sites.size();
  return noisy && runs.inputs.columns() * runs.outputs.columns() * sites * sites > 20'000'000;
}

std::vector<Entry> entries_for(const std::vector<Instance>& emulators,
                               const std::vector<std::string>& benched, const Evidence& evidence,
                               bool overrule) {
  const std::size_t all = evidence.sites.size();
  std::vector<Entry> entries;
  for (const Instance& emulator : emulators) {
    const bool too_few = static_cast<double>(all) < emulator.trait(WINNOW_TRAIT_LEAST_POINTS);
    if (std::ranges::count(benched, emulator.name()) > 0 || (too_few && !entries.empty())) continue;
    const bool weighs = emulator.trait(WINNOW_TRAIT_WEIGHTS) != 0;
    const bool whole = weighs || (overrule && all <= capacity_of(emulator));
    if (whole) entries.push_back({&emulator, first_indices(all)});
    if (weighs) continue;
    std::vector<std::size_t> local = local_sites(evidence, capacity_of(emulator));
    if (!whole || 5 * local.size() < 4 * all) entries.push_back({&emulator, std::move(local)});
  }
  const auto weighs = [](const Entry& entry) {
    return entry.emulator->trait(WINNOW_TRAIT_WEIGHTS) != 0;
  };
  if (std::ranges::any_of(entries, weighs)) {
    std::erase_if(entries, [&](const Entry& entry) {
      return !weighs(entry) && too_dear(evidence, entry.sites.size());
    });
  }
  return entries;
}

}  // namespace

Winner hold_contest(const std::vector<Instance>& emulators, std::vector<std::string> benched,
                    const Evidence& evidence, const Study& study, const Settings& settings,
                    std::size_t wave) {
  const std::size_t all = evidence.sites.size();
  const Runs focus = evidence.focus_runs();
  const Matrix focus_points = evidence.sites.points.select(evidence.focus);
  const std::vector<Entry> entries = entries_for(emulators, benched, evidence, settings.overrule);
  std::vector<Validated> results;
  std::vector<double> losses;
  Json contest = Json::array();
  for (const Entry& entry : entries) {
    study.progress().begin(fmt::format("wave {}: fitting {}", wave, entry.emulator->name()));
    Training training = training_at(evidence.training, evidence.sites, entry.sites);
    training.seed = study.seed(fmt::format("wave {} fit", wave));
    if (entry.emulator->trait(WINNOW_TRAIT_WEIGHTS) == 0) training.weights.clear();
    const Fit fit = Fit::train(*entry.emulator, training);
    results.push_back(validate(fit, predict_held_out(fit, training, focus_points, study.host()),
                               focus, study.problem().targets, settings, wave));
    // An emulator that saw every run can overrule earlier waves, which is worth a little error.
    losses.push_back(entry.sites.size() == all ? results.back().loss
                                               : 1.05 * results.back().loss + 1e-3);
    contest.push_back({{"emulator", entry.emulator->name()},
                       {"points", entry.sites.size()},
                       {"loss", results.back().loss}});
  }
  const std::size_t best = order_of(losses)[0];
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const Instance& emulator = *entries[k].emulator;
    if (&emulator != entries[best].emulator && all > 2 * capacity_of(emulator) &&
        losses[k] > 1.15 * losses[best]) {
      benched.push_back(emulator.name());
    }
  }
  return {std::move(results[best]), entries[best].sites.size() == all, std::move(contest),
          std::move(benched)};
}

}  // namespace winnow::matching
