#include <fmt/format.h>

#include "methods/outcome_sampling/method.hpp"

namespace winnow::outcome_sampling {
namespace {

void add_sampling_warnings(const OutcomeResult& result, Answer& answer) {
  const double effective_size =
      std::fmax(0, result.chains ? result.chains->effective_sample_size
                                 : result.classifier.value().effective_sample_size);
  if (effective_size < tuning::least_effective_draws) {
    answer.worries.push_back(
        fmt::format("The effective sample size is only {:.0f}, so the interval and the map are "
                    "rough. Raise max_runs.",
                    effective_size));
  }
  if (result.chains && result.chains->r_hat > tuning::largest_r_hat) {
    answer.worries.push_back(fmt::format(
        "The chains have not mixed (R-hat {:.2f}). Raise max_runs, or use the default sampler.",
        result.chains->r_hat));
  }
  if (result.complement && !result.complement->agrees) {
    answer.worries.push_back(
        fmt::format("The outcome and its complement add up to {:.3f}, not 1. Raise max_runs.",
                    result.complement->sum));
  }
  if (result.failed_share > 0) {
    answer.worries.push_back(
        fmt::format("A failed run counts as one in which the outcome did not hold. The probability "
                    "may be higher by up to {:.2g}.",
                    result.failed_share));
  }
}

}  // namespace

Answer OutcomeSampling::answer(const Result& result, const StudyRecord& record) {
  const std::string runs = with_commas(record.runs.simulator_runs);
  if (result.probability_upper_bound) {
    return {{fmt::format(
        "The outcome '{}' never held in {} runs. Its probability is below {:.2g} (95% bound).",
        result.outcome, runs, *result.probability_upper_bound)}};
  }
  Answer answer;
  if (!result.inputs.empty())
    answer.table.push_back(
        {"input", "median given the outcome", "90% interval", "under the prior"});
  for (const auto& [name, input] : result.inputs) {
    answer.table.push_back({name, four_digits(input.median), interval_text(input.interval_90),
                            interval_text(input.prior_interval_90)});
  }
  answer.findings.push_back(fmt::format(
      "Over the priors, the outcome '{}' has probability {:.3g} (95% interval {}), from {} runs.",
      result.outcome, result.probability, interval_text(result.probability_interval), runs));
  answer.findings.emplace_back("'winnow predict' gives its probability at any inputs.");
  add_sampling_warnings(result, answer);
  return answer;
}

Paragraph OutcomeSampling::paragraph(const Result& result, const StudyRecord& record) {
  std::string text = fmt::format(
      "We estimated the probability of the outcome '{}' under {} (Leigh and Bryant 2015). ",
      result.outcome,
      record.problem.space.has_priors() ? "the stated priors"
                                        : "priors that are uniform on each input's scale");
  if (result.chains) {
    text += counted(result.chains->chains, "likelihood-free Markov chain") +
            " sampled the inputs given the outcome, and importance sampling from their kernel "
            "density gave the probability. ";
  }
  if (result.classifier) {
    text += "In each of " + counted(result.classifier->rounds.size(), "round") +
            ", runs were placed by " + in_words(result.classifier->emulator) +
            " fitted to those before. Importance weights keep the estimate unbiased. ";
  }
  return {text,
          {{"Leigh and Bryant 2015",
            "Leigh JW, Bryant D (2015). Parameter exploration in simulation experiments: a "
            "Bayesian framework."}}};
}

}  // namespace winnow::outcome_sampling
