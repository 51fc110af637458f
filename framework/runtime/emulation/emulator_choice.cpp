#include "runtime/emulation/emulator_choice.hpp"

#include <algorithm>
#include <array>

#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/held_out.hpp"
#include "runtime/emulation/tuning.hpp"
#include "runtime/study/defaults.hpp"

namespace winnow {
namespace {

/// The mean, over the outputs, of the share of the variance that is neither noise nor explained.
double unexplained_share(const CheckedFit& checked) {
  std::vector<double> shares;
  for (const auto& [name, output] : checked.diagnostics.verdicts()) {
    const std::optional<ErrorMeasures>& own = output.leave_one_out;
    if (own && !std::isnan(own->explained)) shares.push_back(own->parts.excess / own->parts.signal);
  }
  return shares.empty() ? 0 : mean_of(shares);
}

/// Whether the second's squared errors are lower by a good part of what the first left unexplained.
bool errs_clearly_less(const CheckedFit& second, const CheckedFit& first) {
  const ByName<OutputValidation> ones = first.diagnostics.verdicts();
  const ByName<OutputValidation> others = second.diagnostics.verdicts();
  double gain = 0;
  double room = 0;
  for (std::size_t j = 0; j < ones.size(); ++j) {
    const std::optional<ErrorMeasures>& one = ones[j].second.leave_one_out;
    const std::optional<ErrorMeasures>& other = others[j].second.leave_one_out;
    if (!one || std::isnan(one->explained)) continue;
    if (!other) return false;
    gain += (square(one->rmse) - square(other->rmse)) / one->parts.signal;
    room += one->parts.likely_most / one->parts.signal;
  }
  return gain > (1 - shared_tuning::rival_error_share) * room;
}

}  // namespace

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
  const Experiment& experiment = study.experiment();
  if (experiment.file()["emulator"]) return first;
  const auto points = static_cast<double>(Sites(training.runs.inputs).size());
  for (const char* name : std::span(defaults::rival_emulators).subspan(1)) {
    const PluginInstance rival =
        experiment.instantiate(WINNOW_KIND_EMULATOR, experiment.options({}, "emulator", name));
    if (points < rival.trait(WINNOW_TRAIT_LEAST_POINTS) ||
        !(unexplained_share(first) > shared_tuning::room_for_a_rival))
      continue;
    CheckedFit second = CheckedFit::of(rival, training, {}, study);
    if (errs_clearly_less(second, first))
      first =
          split.held.empty() ? std::move(second) : CheckedFit::of(rival, training, split, study);
  }
  return first;
}

}  // namespace winnow
