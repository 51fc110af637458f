#include <fmt/core.h>

#include "methods/outcome/findings.hpp"
#include "methods/outcome/focus.hpp"
#include "methods/outcome/guide.hpp"
#include "methods/outcome/samplers.hpp"

namespace winnow::outcome {
namespace {

constexpr const char* classifier_key = "classifier";

/// Small rounds while the outcome is searched for, then ones that grow with what is known.
std::size_t round_size(std::size_t made, std::size_t left, bool searching) {
  const std::size_t usual = std::max<std::size_t>(std::min<std::size_t>((made + left) / 5, 150),
                                                  searching ? made / 5 : 3 * made / 5);
  return left < std::max<std::size_t>(usual + usual / 2, 20) ? left
                                                             : std::max<std::size_t>(usual, 10);
}

}  // namespace

Result sample_with_classifier(const Bench& bench, const Instance& emulator, std::size_t max_runs) {
  Study& study = bench.study();
  Verdicts known = bench.earlier_runs();
  Verdicts seen{Matrix(0, bench.space().dimension())};
  const auto misses = [&] { return known.size() - known.successes().size(); };
  Tally tally;
  Json rounds = Json::array();
  for (std::size_t number = 1;; ++number) {
    const std::string key = "round " + std::to_string(number);
    const bool searching = known.successes().size() < enough_successes;
    if (study.find(key) == nullptr) {
      const std::size_t left = max_runs - study.training_runs();
      if (left < 2) break;
      Random random(study.seed(key));
      const std::size_t count = round_size(seen.size(), left, searching);
      const auto focus = misses() > 0 ? focus_on(known, random) : std::nullopt;
      (searching || !focus
           ? Placement::of(bench.draw(count, focus ? &*focus : nullptr, 0.7, random), bench)
           : place_by(learn_outcome(emulator, bench, known, random()), bench, known, *focus, count,
                      random))
          .save(study.store(), key);
    }
    // Going on from the stored form makes a resumed study the same as an unbroken one.
    const Placement placement = Placement::load(study.store(), key);
    const Verdicts verdicts = bench.run(key, key, [&] { return placement.points; });
    // Weights in a search are wild, so its rounds count only if little of the budget is left for
    // better.
    const auto runs = static_cast<double>(verdicts.size());
    const auto before = static_cast<double>(known.size());
    const bool late = 2 * (seen.size() + verdicts.size()) >
                      max_runs - (study.training_runs() - study.own_training_runs());
    tally.add(placement, verdicts, searching && !late ? 0 : runs * std::pow(before + 1, 0.25));
    known.add(verdicts);
    seen.add(verdicts);

    const Estimate so_far = tally.probability();
    const std::size_t made = seen.size() * study.problem().runs_a_set();
    rounds.push_back({{"round", number},
                      {"runs", made},
                      {"successes", seen.successes().size()},
                      {"probability", so_far.value},
                      {"probability_se", std::sqrt(so_far.variance)}});
    study.progress().say(fmt::format(
        "round {:>2}: {:>6} runs, the outcome held in {}{}", number, made, seen.successes().size(),
        so_far.value > 0 ? fmt::format(", probability {:.3g} ± {:.2g}", so_far.value,
                                       2 * std::sqrt(so_far.variance))
                         : ""));
  }

  const std::string key = fmt::format("conclusion after round {}", rounds.size());
  if (!study.store().has(key)) {
    const Fit fit = learn_outcome(emulator, bench, known, study.seed(key));
    study.store().put(classifier_key, emulator.options().changed(), fit.save());
    Random random(study.seed("draws"));
    Result result = findings_of(bench, tally, seen, tally.draws(random));
    add_complement(result, tally.probability(), tally.complement(), false);
    result.facts.update({{"effective_sample_size", tally.effective_successes()},
                         {"emulator", emulator.name()},
                         {"outputs", fit.describe({"outcome"}).value("outputs", Json::object())},
                         {"rounds", rounds}});
    result.save(study.store(), key);
  }
  return Result::load(study.store(), key);
}

Matrix classifier_surface(const StoredStudy& study, const Matrix& points) {
  const Fit fit =
      study.load_fit(study.store().facts(classifier_key), study.store().state(classifier_key), 1);
  return chances_at(fit, points, true, study.host());
}

}  // namespace winnow::outcome
