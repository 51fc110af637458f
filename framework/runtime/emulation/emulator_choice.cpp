#include "runtime/emulation/emulator_choice.hpp"

#include <algorithm>
#include <array>

#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/held_out.hpp"
#include "runtime/emulation/tuning.hpp"
#include "runtime/study/defaults.hpp"

namespace winnow {
namespace {

/// Each output's squared error is divided by its variance less noise, as estimated by `first`.
Standing standing_by_squared_error(const CheckedFit& checked, const CheckedFit& first) {
  const ByName<OutputValidation> scales = first.diagnostics.verdicts();
  const ByName<OutputValidation> verdicts = checked.diagnostics.verdicts();
  double loss = 0;
  double avoidable = 0;
  std::vector<double> unexplained;
  for (std::size_t j = 0; j < scales.size(); ++j) {
    const std::optional<ErrorMeasures>& scale = scales[j].second.leave_one_out;
    const std::optional<ErrorMeasures>& own = verdicts[j].second.leave_one_out;
    if (!scale || std::isnan(scale->explained)) continue;
    if (!own) return {HUGE_VAL};
    loss += square(own->rmse) / scale->parts.signal;
    avoidable += own->parts.likely_most / scale->parts.signal;
    unexplained.push_back(own->parts.excess / scale->parts.signal);
  }
  const bool has_room =
      !unexplained.empty() && mean_of(unexplained) > shared_tuning::room_for_rival;
  return {loss, has_room ? loss - (1 - shared_tuning::rival_error_share) * avoidable : 0};
}

}  // namespace

std::vector<PluginInstance> emulators_on_offer(const Experiment& experiment) {
  const Setting& named = experiment.file()["emulator"];
  std::vector<PluginInstance> emulators;
  for (const char* name : defaults::rival_emulators) {
    emulators.push_back(
        experiment.instantiate(WINNOW_KIND_EMULATOR, experiment.options(named, "emulator", name)));
    if (named) break;
  }
  return emulators;
}

std::vector<Contender> contenders_among(std::span<const PluginInstance> emulators,
                                        std::size_t points) {
  std::vector<Contender> contenders;
  for (const PluginInstance& emulator : emulators) {
    if (contenders.empty() ||
        static_cast<double>(points) >= emulator.trait(WINNOW_TRAIT_LEAST_POINTS))
      contenders.push_back({&emulator, first_indices(points)});
  }
  return contenders;
}

std::size_t choose_emulator(std::span<const Contender> contenders,
                            const std::function<Standing(const Contender&)>& judge) {
  std::size_t best = 0;
  Standing leader = judge(contenders[0]);
  for (std::size_t k = 1; k < contenders.size() && leader.loss_to_beat > 0; ++k) {
    if (const Standing own = judge(contenders[k]); own.loss < leader.loss_to_beat)
      std::tie(best, leader) = std::pair(k, own);
  }
  return best;
}

CheckedFit CheckedFit::of(const PluginInstance& emulator, const Training& training,
                          const SiteSplit& split, const Study& study) {
  const Sites sites(training.runs.inputs);
  std::array<std::optional<Fit>, 2> fits;
  study.progress().begin("fitting " + emulator.name());
  const std::span<const std::size_t> held = split.held;
  study.host().parallel_for(held.empty() ? 1 : 2, [&](std::size_t part) {
    fits.at(part) =
        Fit::train(emulator, part == 0 ? training : training_at(training, sites, split.rest),
                   study.problem().series_to_join());
  });
  CheckedFit checked{fits[0].value(), EmulatorDiagnostics(study.problem().emulated_names())};
  checked.diagnostics.leave_one_out(checked.fit, training, study.host());
  if (!held.empty())
    checked.diagnostics.held_out(fits[1].value(), training_at(training, sites, held).runs,
                                 study.host());
  return checked;
}

CheckedFit better_of_rivals(CheckedFit first, const Training& training, const SiteSplit& split,
                            const Study& study) {
  if (study.experiment().file()["emulator"]) return first;
  const std::vector<PluginInstance> emulators = emulators_on_offer(study.experiment());
  const std::vector<Contender> contenders =
      contenders_among(emulators, Sites(training.runs.inputs).size());
  std::vector<CheckedFit> fits;
  fits.push_back(std::move(first));
  const std::size_t best = choose_emulator(contenders, [&](const Contender& contender) {
    if (contender.emulator != emulators.data())
      fits.push_back(CheckedFit::of(*contender.emulator, training, {}, study));
    return standing_by_squared_error(fits.back(), fits.front());
  });
  // Only the winner is worth a second fit, to test it on held-out runs.
  return best == 0 || split.held.empty()
             ? std::move(fits[best])
             : CheckedFit::of(*contenders[best].emulator, training, split, study);
}

}  // namespace winnow
