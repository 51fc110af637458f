#include <fmt/format.h>

#include "methods/outcome_sampling/outcome_emulator.hpp"
#include "methods/outcome_sampling/proposal_density.hpp"
#include "methods/outcome_sampling/result.hpp"
#include "methods/outcome_sampling/samplers.hpp"

namespace winnow::outcome_sampling {
namespace {

constexpr const char* classifier_key = "classifier";

/// Rounds are small while the outcome is being searched for. After that, each has three fifths as
/// many runs as have been made so far.
std::size_t round_size(std::size_t made, std::size_t left, bool searching) {
  const std::size_t usual =
      std::max<std::size_t>(std::min<std::size_t>((made + left) / 5, tuning::first_round_runs),
                            searching ? made / tuning::search_round_divisor : 3 * made / 5);
  return left < std::max<std::size_t>(usual + usual / 2, 2 * tuning::least_round_runs)
             ? left
             : std::max<std::size_t>(usual, tuning::least_round_runs);
}

}  // namespace

OutcomeProbability sample_with_classifier(const OutcomeRunner& runner,
                                          const PluginInstance& emulator, std::size_t max_runs) {
  Study& study = runner.study();
  OutcomeRuns known = runner.earlier_runs();
  OutcomeRuns seen{Matrix(0, runner.space().dimension())};
  const auto misses = [&] { return known.size() - known.successes().size(); };
  ImportanceEstimator estimator;
  std::vector<SamplingRound> rounds;
  for (std::size_t number = 1;; ++number) {
    const std::string key = "round " + std::to_string(number);
    const bool searching = known.successes().size() < tuning::enough_successes;
    if (study.find(key) == nullptr) {
      const std::size_t left = max_runs - study.training_runs();
      if (left < 2) break;
      Random random(study.seed(key));
      const std::size_t count = round_size(seen.size(), left, searching);
      const auto proposal = misses() > 0 ? proposal_density(known, random) : std::nullopt;
      (searching || !proposal
           ? ImportanceSample::of(runner.draw(count, proposal ? &*proposal : nullptr,
                                              tuning::search_proposal_share, random),
                                  runner)
           : place_by_classifier(learn_outcome(emulator, runner, known, random()), runner, known,
                                 *proposal, count, random))
          .save(study.store(), key);
    }
    // Going on from the stored form makes a resumed study the same as an unbroken one.
    const ImportanceSample drawn = ImportanceSample::load(study.store(), key);
    const OutcomeRuns judged = runner.run(key, key, [&] { return drawn.points; });
    // The importance weights of a search vary wildly, so its rounds count only once more than half
    // of the budget is spent.
    const auto runs = static_cast<double>(judged.size());
    const auto before = static_cast<double>(known.size());
    const bool late = 2 * (seen.size() + judged.size()) >
                      max_runs - (study.training_runs() - study.own_training_runs());
    estimator.add(drawn, judged,
                  searching && !late ? 0 : runs * std::pow(before + 1, tuning::learning_power));
    known.add(judged);
    seen.add(judged);

    const ProbabilityEstimate so_far = estimator.probability();
    const std::size_t made = seen.size() * study.problem().runs_per_set();
    rounds.push_back(
        {number, made, seen.successes().size(), so_far.value, std::sqrt(so_far.variance)});
    study.progress().say(fmt::format(
        "round {:>2}: {:>6} runs, the outcome held in {}{}", number, made, seen.successes().size(),
        so_far.value > 0 ? fmt::format(", probability {:.3g} ± {:.2g}", so_far.value,
                                       2 * std::sqrt(so_far.variance))
                         : ""));
  }

  const std::string key = fmt::format("conclusion after round {}", rounds.size());
  return stored_step(study.store(), key, [&] {
    const Fit fit = learn_outcome(emulator, runner, known, study.seed(key));
    study.store().put(classifier_key, emulator.options().changed(), fit.save());
    Random random(study.seed("draws"));
    OutcomeProbability result =
        OutcomeProbability::of(runner, estimator, seen, estimator.draws(random));
    result.complement = ComplementCheck::of(estimator.probability(), estimator.complement(), false);
    result.classifier = {estimator.effective_successes(), emulator.name(),
                         notes_by_output(fit, {"outcome"}), rounds};
    return result;
  });
}

Matrix classifier_surface(const StoredStudy& study, const Matrix& points) {
  const Fit fit =
      study.load_fit(study.store().facts(classifier_key), study.store().state(classifier_key), 1);
  return chances_at(fit, points, true, study.host());
}

}  // namespace winnow::outcome_sampling
