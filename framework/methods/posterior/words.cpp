#include "methods/posterior/method.hpp"
#include "methods/shared/fit_words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "methods/posterior/tuning.hpp"
#include "runtime/inference/populations.hpp"
#include "runtime/study/stored_audits.hpp"

namespace winnow::posterior {
namespace {

const char* ending_text(PosteriorStatus status) {
  if (status == PosteriorStatus::converged) return "the posterior had stopped changing";
  if (status == PosteriorStatus::data_used) return "the runs that it was given were enough";
  return status == PosteriorStatus::waiting ? "it needs more runs" : "it reached max_runs";
}

double mean_coverage(const CalibrationCheck& check) {
  double sum = 0;
  for (const auto& [name, coverage] : check.coverage_90) sum += coverage;
  return sum / static_cast<double>(check.coverage_90.size());
}

void tell_sharpness(const Sharpness& sharpness, Answer& answer) {
  answer.findings.push_back(fmt::format(
      "As a check, {} at its draws missed the data by a chi-square of {}. The approximation "
      "behind the posterior had predicted {}.",
      counted(sharpness.runs, "run"), four_digits(sharpness.misfit),
      four_digits(sharpness.expected)));
}

std::string place_text(const ByName<double>& values, const InputSpace& space) {
  constexpr std::size_t most_inputs_named = 6;
  std::vector<std::string> parts;
  for (const InputRange& input : space.varied()) {
    const double value = *values.find(input.name);
    const std::string* label = input.label(value);
    parts.push_back(input.name + " = " + (label != nullptr ? *label : four_digits(value)));
  }
  return listed(parts, most_inputs_named);
}

void tell_shape(const PosteriorShape& shape, const PosteriorResult& result,
                const ByName<double>& best_fit, const InputSpace& space, Answer& answer) {
  constexpr std::size_t most_modes_named = 4;
  if (shape.is_point)
    answer.findings.push_back(
        "The model has no noise and targets have an sd of 0, which leaves a single point: " +
        place_text(best_fit, space) + ". For intervals, state the targets' errors.");
  if (shape.modes.size() > 1) {
    std::vector<std::string> parts;
    for (const auto& [weight, medians] :
         std::span(shape.modes).first(std::min(shape.modes.size(), most_modes_named)))
      parts.push_back(percent(weight) + " about " + place_text(medians, space));
    answer.findings.push_back(fmt::format(
        "It has {} separate modes, so a median may lie between them: {}{}.{}", shape.modes.size(),
        fmt::join(parts, "; "), parts.size() < shape.modes.size() ? "; and lighter ones" : "",
        result.rounds.back().emulation
            ? ""
            : " Their weights are rough, since the likelihood was learned from noisy runs."));
  }
  std::vector<std::string> pressed;
  for (const auto& [name, end] : shape.pressed_bounds)
    pressed.push_back(name + " = " + four_digits(end));
  if (!pressed.empty())
    answer.worries.push_back(
        "The posterior piles against the end of a range, at " + listed(pressed) +
        ". The data may point beyond it, so widen the range unless nothing can lie there.");
}

/// Studies of earlier releases did not store their advice.
std::string advice_for(const PosteriorResult& result, const PosteriorAnswer& answer,
                       const Store& store) {
  return answer.posterior.advice.value_or(
      result.status == PosteriorStatus::waiting ? "Make the runs that it asks for."
      : answer.fit.agrees && audit_doubts(store).empty()
          ? "Raise 'max_runs', and run the same command: the study goes on from here."
          : "Do not use it.");
}

std::string emulation_text(const RoundReport& last, const PosteriorVerdict& verdict) {
  std::string text = fmt::format(
      "The outputs were emulated by {}, and the stated likelihood was applied to them, allowing "
      "for the emulator's error{}. ",
      in_words(last.weights.at(0).first),
      last.emulation && last.emulation->noise_free ? "" : " and the simulator's noise");
  if (verdict.sharpness && verdict.sharpness->error)
    text += fmt::format(
        "At {} that the emulator had not seen, the error in the log-likelihood had an sd of "
        "{:.2g}. ",
        counted(verdict.sharpness->runs, "run"), *verdict.sharpness->error);
  return text + "Draws came from Markov chains that started at modes found by Gauss-Newton steps";
}

std::string learning_text(const RoundReport& last, const PosteriorVerdict& verdict) {
  std::vector<std::string> used;
  for (const auto& [name, weight] : last.weights) {
    if (weight > 0) used.push_back(fmt::format("{} with weight {:.2f}", in_words(name), weight));
  }
  std::string draws = fmt::format("Draws came from {} independent runs of sequential Monte Carlo",
                                  Populations::count);
  if (used.empty()) return draws;
  return fmt::format(
      "The joint likelihood was learned from runs with observation error added, by {}; the "
      "weights were chosen by {}-fold cross-validation. In simulation-based calibration (Talts "
      "et al. 2018) on {} held-out runs, 90% intervals covered {}. {}",
      listed(used), tuning::folds, with_commas(verdict.calibration.runs),
      percent(mean_coverage(verdict.calibration)), draws);
}

}  // namespace

Answer PosteriorMethod::answer(const Result& result, const StudyRecord& record) {
  constexpr std::size_t most_targets_named = 10;
  Answer answer;
  if (!result.answer) return answer;
  const auto& [inputs, best_fit, verdict, fit, failures] = *result.answer;
  answer.findings.push_back(fmt::format(
      "The posterior {} its checks. Its effective sample size is {}, with an R-hat of {:.2f}.",
      verdict.reliable ? "passed" : "did not pass",
      with_commas(std::lround(verdict.effective_sample_size)), verdict.r_hat));
  if (verdict.calibration.runs > 0) {
    answer.findings.back() += fmt::format(
        " With {} held-out runs in place of the data, 90% intervals held {} of the true inputs.",
        with_commas(verdict.calibration.runs), percent(mean_coverage(verdict.calibration)));
  }
  answer.findings.push_back(fmt::format(
      "It stopped after {} and {} runs, because {}.", counted(result.rounds.size(), "round"),
      with_commas(record.runs.learned_from()), ending_text(result.status)));
  if (verdict.sharpness) tell_sharpness(*verdict.sharpness, answer);
  if (verdict.evidence)
    answer.findings.push_back(fmt::format(
        "The log evidence, for comparing models, is {:.2f} with a standard error of {:.2f}.",
        verdict.evidence->log, verdict.evidence->se));
  if (verdict.shape) tell_shape(*verdict.shape, result, best_fit, record.problem.space, answer);
  tell_inputs(inputs, record.problem.space, false, answer);
  if (!fit.agrees) {
    answer.worries.push_back(
        "No run near the posterior looks like the data, above all in " +
        listed(fit.targets, most_targets_named) +
        ". Check those observations, their errors and the priors, or state a model discrepancy. "
        "Overdispersed counts need the likelihood negative_binomial or beta_binomial. If "
        "the posterior was still changing, more runs may find a fit.");
  }
  if (!verdict.reliable)
    answer.worries.push_back(unreliable_text(verdict.doubts) + " " +
                             advice_for(result, *result.answer, record.store));
  const bool has_own_runs = std::ranges::any_of(record.stages, [&](const Stage& stage) {
    return stage.role == Role::training && stage.analysis == record.store.analysis();
  });
  if (!fit.agrees && !has_own_runs && record.runs.simulator_runs > 0 &&
      result.status == PosteriorStatus::budget_spent)
    answer.worries.emplace_back(
        "This analysis made no runs of its own, since earlier ones had spent 'max_runs'. Their "
        "runs "
        "may lie far from the new data. Raise it before you doubt the model.");
  answer.about_failures = failures_text(failures,
                                        "The posterior is lowered there by the chance of failing: "
                                        "mend the model if the truth could lie there.");
  return answer;
}

Paragraph PosteriorMethod::paragraph(const Result& result, const StudyRecord& record) {
  Paragraph paragraph{
      fmt::format("We drew from their posterior, given {}, by simulation-based inference in {}. ",
                  counted(record.problem.targets.size(), "target"),
                  counted(result.rounds.size(), "round")),
      {{"Wood 2010",
        "Wood SN (2010). Statistical inference for noisy nonlinear ecological dynamic systems. "
        "Nature 466."},
       {"Fearnhead and Prangle 2012",
        "Fearnhead P, Prangle D (2012). Constructing summary statistics for approximate Bayesian "
        "computation: semi-automatic approximate Bayesian computation. Journal of the Royal "
        "Statistical Society B 74(3)."},
       {"Gu and Berger 2016",
        "Gu M, Berger JO (2016). Parallel partial Gaussian process emulation for computer models "
        "with massive output. Annals of Applied Statistics 10(3)."},
       {"Vehtari et al. 2021",
        "Vehtari A, Gelman A, Simpson D, Carpenter B, Bürkner PC (2021). Rank-normalization, "
        "folding, and localization: an improved R-hat for assessing convergence of MCMC. Bayesian "
        "Analysis 16(2)."},
       {"Talts et al. 2018",
        "Talts S, Betancourt M, Simpson D, Vehtari A, Gelman A (2018). Validating Bayesian "
        "inference algorithms with simulation-based calibration. arXiv:1804.06788."}}};
  if (!result.answer) return paragraph;
  const PosteriorVerdict& verdict = result.answer->posterior;
  const RoundReport& last = result.rounds.back();
  paragraph.method +=
      fmt::format("{} (effective sample size {}, R-hat {:.2f}; Vehtari et al. 2021). ",
                  last.emulation ? emulation_text(last, verdict) : learning_text(last, verdict),
                  with_commas(std::lround(verdict.effective_sample_size)), verdict.r_hat);
  if (!verdict.reliable) paragraph.method += unreliable_text(verdict.doubts) + " ";
  return paragraph;
}

}  // namespace winnow::posterior
