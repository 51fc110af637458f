#include "methods/posterior/method.hpp"
#include "methods/shared/fit_words.hpp"

#include <fmt/format.h>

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
  tell_inputs(inputs, record.problem.space, false, answer);
  if (!fit.agrees) {
    answer.worries.push_back(
        "No run near the posterior looks like the data, above all in " +
        listed(fit.targets, most_targets_named) +
        ". Check those observations, their errors and the priors, or state a model discrepancy. If "
        "the posterior was still changing, more runs may find a fit.");
  }
  if (!verdict.reliable) {
    answer.worries.push_back(
        unreliable_text(verdict.doubts) +
        (result.status == PosteriorStatus::waiting ? " Make the runs that it asks for."
         : fit.agrees && audit_doubts(record.store).empty()
             ? " Raise 'max_runs', and run the same command: the study goes on from here."
             : " Do not use it."));
  }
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
       {"Talts et al. 2018",
        "Talts S, Betancourt M, Simpson D, Vehtari A, Gelman A (2018). Validating Bayesian "
        "inference algorithms with simulation-based calibration. arXiv:1804.06788."}}};
  if (!result.answer) return paragraph;
  std::vector<std::string> used;
  for (const auto& [name, weight] : result.rounds.back().weights) {
    if (weight > 0) used.push_back(fmt::format("{} with weight {:.2f}", in_words(name), weight));
  }
  const PosteriorVerdict& verdict = result.answer->posterior;
  if (!used.empty()) {
    paragraph.method += fmt::format(
        "The joint likelihood was learned from runs with observation error added, by {}; the "
        "weights were chosen by {}-fold cross-validation. In simulation-based calibration (Talts "
        "et al. 2018) on {} held-out runs, 90% intervals covered {}. ",
        listed(used), tuning::folds, with_commas(verdict.calibration.runs),
        percent(mean_coverage(verdict.calibration)));
  }
  paragraph.method += fmt::format(
      "Draws came from {} independent runs of sequential Monte Carlo (effective sample size {}, "
      "R-hat {:.2f}). ",
      Populations::count, with_commas(std::lround(verdict.effective_sample_size)), verdict.r_hat);
  if (!verdict.reliable) paragraph.method += unreliable_text(verdict.doubts) + " ";
  return paragraph;
}

}  // namespace winnow::posterior
