#include <fmt/format.h>

#include "methods/emulation/method.hpp"
#include "methods/emulation/tuning.hpp"
#include "methods/shared/fit_words.hpp"
#include "methods/shared/quantities.hpp"
#include "runtime/emulation/tuning.hpp"

namespace winnow::emulation {
namespace {

/// The inputs with the largest total indices, such as "a (52%) and b (31%)".
std::string leading_inputs(const ByName<SobolIndex>& indices) {
  std::vector<std::pair<double, std::string>> ranked;
  for (const auto& [name, index] : indices) ranked.emplace_back(index.total, name);
  std::ranges::sort(ranked, std::greater());
  std::vector<std::string> shown;
  for (const auto& [total, name] : ranked) {
    if (total >= tuning::least_index_named && shown.size() < tuning::most_inputs_named)
      shown.push_back(fmt::format("{} ({})", name, percent(total)));
  }
  return shown.empty() ? "no input" : listed(shown);
}

void describe_verdicts(const ValidatedEmulator& fit, const std::vector<ToldQuantity>& quantities,
                       std::size_t runs, Answer& answer) {
  answer.table = {{"output", "verdict", "left-out error", "coverage", "noise"}};
  std::size_t good = 0;
  std::vector<std::string> constant;
  bool has_noise = false;
  for (const ToldQuantity& quantity : quantities) {
    const std::string& name = quantity.label;
    const auto& [first_name, first] = fit.validation.at(quantity.places[0]);
    const OutputValidation& output =
        quantity.is_series() ? *fit.series_validation.value().find(quantity.name) : first;
    std::vector<std::string>& row =
        answer.table.emplace_back(std::vector{name, name_of(output.verdict)});
    const PluginNotes notes = notes_on(first_name, fit.outputs);
    has_noise |= notes.text("noise") == "constant" || notes.text("noise") == "varying";
    if (const auto& own = output.leave_one_out) {
      row.insert(row.end(),
                 {fmt::format("{:.3g}", own->rmse), percent(own->coverage), notes.text("noise")});
    }
    if (output.verdict == Verdict::constant) {
      constant.push_back(name);
      continue;
    }
    const double largest =
        output.leave_one_out ? output.leave_one_out->largest_standardised_error.value_or(0) : 0;
    if (largest > shared_tuning::told_sds) {
      answer.worries.push_back(fmt::format(
          "A run of {} lies {:.0f} sds from what the others predict, so the emulator is less sure "
          "around it, "
          "and there may be more such places. validation.csv shows which; check that run.",
          name, largest));
    }
    good += output.verdict == Verdict::good ? 1 : 0;
    if (output.verdict == Verdict::good) continue;
    const bool failed = output.verdict == Verdict::failed;
    answer.worries.push_back(fmt::format(
        "The emulator of {} is {}: {}. {}", name, failed ? "missing" : name_of(output.verdict),
        output.reason, failed ? "Check its values in runs.csv." : "More runs should help."));
    if (notes.text("noise_reason") == "noise does not raise the evidence")
      answer.worries.back() +=
          " No repeated runs show whether it has noise, and it was taken to have none. If the "
          "model is stochastic, that is wrong: set the emulator's 'noise' to 'varying'.";
  }
  if (!constant.empty())
    answer.findings.push_back(fmt::format("{} {} constant over the {} runs.", listed(constant),
                                          constant.size() > 1 ? "are" : "is", with_commas(runs)));
  const std::size_t outputs = quantities.size() - constant.size();
  if (outputs == 0) return;
  answer.findings.push_back(fmt::format(
      "From {} runs, {}.", with_commas(runs),
      outputs > 1 ? fmt::format("the emulators of {} of the {} outputs are good", good, outputs)
      : good > 0  ? "the emulator is good"
                  : "the emulator is not good yet"));
  if (has_noise)
    answer.findings.emplace_back(
        "Coverage is the share of left-out points whose runs lay within their 95% interval. Noise "
        "makes that a weak test of the sd of the mean itself, which can be half of what it should "
        "be.");
}

void describe_sensitivity(const Sensitivity& found, const std::vector<ToldQuantity>& quantities,
                          Answer& answer) {
  if (quantities.empty()) return;
  for (const ToldQuantity& quantity : quantities) {
    const SeriesSensitivity* whole =
        quantity.is_series() ? found.series_sensitivity.value().find(quantity.name) : nullptr;
    const double share =
        whole != nullptr ? whole->noise_share : *found.noise_share.find(quantity.name);
    if (const ByName<SobolIndex>* indices =
            whole != nullptr ? &whole->sensitivity : found.sensitivity.find(quantity.name)) {
      answer.findings.push_back(fmt::format(
          "The mean of {} depends most on {}.{}", quantity.label, leading_inputs(*indices),
          share > 0 ? " Run-to-run noise accounts for " + percent(share) + " of its variance."
                    : ""));
    }
  }
  if (!found.sensitivity.empty())
    answer.findings.emplace_back(
        "The shares in brackets are total Sobol indices. Each includes the input's interactions, "
        "so they can add up to over 100%.");
  if (!found.dependent_inputs) return;
  answer.worries.emplace_back(
      "The constraints tie inputs together. A first-order index then includes what an input "
      "tells of the others, and a total index is only what it does with the others held still, "
      "so the first may be the larger.");
}

}  // namespace

Answer Emulation::answer(const Result& result, const StudyRecord& record) {
  Answer answer;
  std::vector<ToldQuantity> quantities = quantities_of(record.problem);
  describe_verdicts(result.fit, quantities, record.runs.learned_from(), answer);
  std::erase_if(quantities, [&](const ToldQuantity& quantity) {
    return std::ranges::all_of(quantity.places, [&](std::size_t j) {
      return result.fit.validation[j].second.verdict == Verdict::constant;
    });
  });
  if (result.inputs) describe_sensitivity(*result.inputs, quantities, answer);
  answer.about_failures = failures_text(result.failures,
                                        "Predictions there are extrapolated, and the indices "
                                        "include them: narrow the ranges or fix the model.");
  return answer;
}

Paragraph Emulation::paragraph(const Result& result, const StudyRecord& /*record*/) {
  Paragraph paragraph = result.fit.paragraph();
  if (result.inputs) {
    paragraph.method +=
        "First-order and total Sobol indices were computed from the emulated mean, under the "
        "inputs' priors. ";
  }
  return paragraph;
}

}  // namespace winnow::emulation
