#include "methods/learning/active_learning.hpp"

#include <fmt/core.h>

#include "methods/emulation/beliefs.hpp"
#include "methods/emulation/diagnostics.hpp"
#include "methods/emulation/stand_in.hpp"

#include "methods/learning/accuracy.hpp"
#include "methods/learning/start.hpp"
#include "methods/learning/survey.hpp"

#include "runtime/space_view.hpp"

namespace winnow::learning {
namespace {

Setup read_learning_setup(const Experiment& experiment, Options& options) {
  const ExperimentFile& file = experiment.file();
  const Problem& problem = experiment.problem();
  Settings settings = Settings::read(options);
  settings.max_runs = experiment.sets_within(settings.max_runs, options);
  options.finish();
  for (const auto& [name, given] : {std::pair{"se_threshold", &settings.se_thresholds},
                                    {"range_threshold", &settings.range_thresholds}}) {
    if (given->size() <= 1 || given->size() == problem.emulated.size()) continue;
    throw InputError(
        options.given(name).where,
        fmt::format("'{}' has {} values. Give one for all outputs, or one for each of {}.", name,
                    given->size(), listed(problem.emulated_names())));
  }
  if (settings.max_runs > 0 && settings.max_runs < 4 && experiment.data().empty())
    throw InputError(options.given("max_runs").where,
                     fmt::format("active learning needs at least {} runs. Raise 'max_runs'.",
                                 4 * problem.runs_a_set()));

  FirstDesign design = FirstDesign::of(experiment, start_design(problem.space));
  // The default start has inner points too, which a design of a set size would not add.
  design.own_size &=
      static_cast<bool>(file["design"]["name"]) || file["design"].kind == Setting::scalar;
  if (experiment.common_random_numbers() && design.replicates > 1) {
    throw InputError(file.where("design"),
                     "with common random numbers, active learning runs each point once, with one "
                     "seed. Remove 'replicates' or 'common_random_numbers'.");
  }
  return {
      settings,
      std::move(design),
      experiment.instantiate(WINNOW_KIND_EMULATOR,
                             experiment.options(file["emulator"], "emulator", defaults::emulator)),
      experiment.options(file["acquisition"], "acquisition", defaults::learner),
      problem.space.dimension(),
      experiment.deterministic() || experiment.common_random_numbers()};
}

/// The loop over rounds. It replays those that the store holds, and makes the rest.
class Learner {
 public:
  Learner(Study& study, const Setup& setup)
      : study_(study),
        setup_(setup),
        problem_(study.problem()),
        names_(problem_.emulated_names()),
        noisy_(make_start(study, setup)),
        record_(names_.size()) {
    Random random(study.seed("survey"));
    cover_ = Cover::of(SpaceView(problem_.space).space(), 2048, study.host(), random);
  }

  Result run() {
    for (std::size_t number = 1, quiet = 0;; ++number) {
      const std::string key = Round::key(number);
      if (!study_.store().has(key)) make_round(number).save(study_.store(), number);
      // Going on from the stored form makes a resumed study the same as an unbroken one.
      last_ = Round::load(study_.store(), number);
      quiet = note_round(number) ? quiet + 1 : 0;

      const std::size_t left =
          setup_.budget(noisy_) - std::min(setup_.budget(noisy_), study_.training_runs());
      if (study_.find(key) == nullptr) {
        if (last_.next.points.empty()) return finish(number, "exhausted");
        if (quiet >= setup_.settings.quiet_rounds && last_.runs >= 5 * (setup_.dimension + 1))
          return finish(number, "thresholds");
        if (left == 0) return finish(number, "budget");
      }
      const Stage& stage = study_.simulate(
          key, key, Role::training, [&] { return affordable_plan(study_, last_.next, left); });
      record_.add(last_, study_.runs_of(stage, true));
      fit_.reset();
    }
  }

 private:
  std::vector<Runs> batches() const {
    std::vector<Runs> all;
    for (const Stage& stage : study_.stages()) {
      if (stage.role != Role::verification) all.push_back(study_.runs_of(stage, true));
    }
    return all;
  }

  Training training(std::size_t number) const {
    Runs runs = study_.learning_runs();
    const bool exact =
        setup_.known_exact || (Sites(runs.inputs).size() < runs.size() && !replicates_differ(runs));
    return {std::move(runs), study_.seed(Round::key(number) + " fit"), exact};
  }

  Survey fit_and_survey(std::size_t number) {
    if (!fit_) {
      study_.progress().begin(Round::key(number) + ": fitting " + setup_.emulator.name());
      fit_ = Fit::train(setup_.emulator, training(number));
    }
    Runs tried;
    for (const Runs& batch : batches()) tried.add(batch);
    return {fit_.value(), problem_.space, cover_, tried, study_.host()};
  }

  Round make_round(std::size_t number) {
    const Survey survey = fit_and_survey(number);
    const Fit& fit = fit_.value();
    Round round{.runs = study_.learning_runs().size(),
                .acquisition_state = last_.acquisition_state};
    std::vector<double> se_thresholds;
    std::vector<double> range_thresholds;
    for (std::size_t j = 0; j < names_.size(); ++j) {
      const Standing& standing = round.outputs.emplace_back(survey.standing(j, setup_.settings));
      // A threshold of 0 is never met, but must still serve as a unit.
      const double least = 1e-6 * (standing.largest_se > 0 ? standing.largest_se : 1);
      se_thresholds.push_back(std::max(least, standing.se_threshold));
      range_thresholds.push_back(std::max(least, standing.range_threshold));
    }
    const std::size_t batch = setup_.settings.batch > 0
                                  ? setup_.settings.batch
                                  : std::max<std::size_t>(2, round.runs / (noisy_ ? 4 : 10));
    const std::vector<Runs> told = batches();
    Json notes = Json::object();
    round.next = ask_for_runs(
        study_.experiment().instantiate(WINNOW_KIND_ACQUISITION, setup_.acquisition),
        problem_.space,
        {fit, told, batch, study_.seed(Round::key(number)), se_thresholds, range_thresholds},
        NoteTaker(notes, names_), round.acquisition_state);
    for (std::size_t j = 0; j < names_.size(); ++j) {
      const Json& range = notes["outputs"][names_[j]][WINNOW_NOTE_RANGE];
      if (range.is_number()) round.outputs[j].largest_range = range;
    }
    round.expected =
        emulation::in_own_units(predict_all(fit, {round.next.points}, study_.host()), fit);
    return round;
  }

  /// Adds the last round to the summary and the log. Returns whether it met all thresholds.
  bool note_round(std::size_t number) {
    Json outputs = Json::object();
    bool quiet = true;
    std::size_t worst = 0;
    for (std::size_t j = 0; j < names_.size(); ++j) {
      const Standing& standing = last_.outputs[j];
      const Accuracy accuracy = record_.accuracy(j, standing);
      quiet &= accuracy.within_thresholds;
      outputs[names_[j]] = {{"largest_error", accuracy.largest_error},
                            {"rmse", accuracy.rmse},
                            {"largest_se", accuracy.widening * standing.largest_se},
                            {"se_threshold", standing.se_threshold},
                            {"widening", accuracy.widening},
                            {"within_thresholds", accuracy.within_thresholds}};
      if (standing.largest_range > 0) {
        outputs[names_[j]].update({{"largest_range", standing.largest_range},
                                   {"range_threshold", standing.range_threshold}});
      }
      const Standing& other = last_.outputs[worst];
      if (!(standing.largest_se * other.se_threshold <= other.largest_se * standing.se_threshold) &&
          standing.largest_se > 0)
        worst = j;
    }
    const Standing& shown = last_.outputs[worst];
    study_.progress().say(fmt::format(
        "round {:>2}: {:>5} runs, largest standard error of {} {:.3g} (threshold {:.3g})", number,
        last_.runs * problem_.runs_a_set(), names_[worst],
        record_.accuracy(worst, shown).widening * shown.largest_se, shown.se_threshold));
    rounds_.push_back({{"round", number},
                       {"runs", last_.runs * problem_.runs_a_set()},
                       {"quiet", quiet},
                       {"outputs", outputs}});
    return quiet;
  }

  Result conclude(std::size_t number) {
    const Survey survey = fit_and_survey(number);
    const Fit& fit = fit_.value();
    emulation::keep_stand_in(study_.store(), fit);
    emulation::Diagnostics diagnostics(names_);
    diagnostics.leave_one_out(fit, training(number), study_.host());
    Json best = Json::object();
    Random random(study_.seed("best"));
    for (std::size_t j = 0; j < names_.size(); ++j) {
      if (std::isnan(last_.outputs[j].largest_se)) continue;
      best[names_[j]] = {{"maximum", survey.extreme(j, 1, random)},
                         {"minimum", survey.extreme(j, -1, random)}};
    }
    return {{{"best", best},
             {"failing_share", survey.failing_share()},
             {"points", Sites(study_.learning_runs().inputs).size()},
             {"emulator", setup_.emulator.name()},
             {"validation", diagnostics.facts()},
             {"outputs", fit.describe(names_).value("outputs", Json::object())}},
            {diagnostics.table()}};
  }

  Result finish(std::size_t number, const std::string& reason) {
    const std::string key = "conclusion after " + Round::key(number);
    if (!study_.store().has(key)) conclude(number).save(study_.store(), key);
    Result result = Result::load(study_.store(), key);
    const char* status = reason == "budget"           ? "budget_spent"
                         : rounds_.back().at("quiet") ? "converged"
                                                      : "stalled";
    Json facts{
        {"status", status}, {"stop_reason", reason}, {"accuracy", rounds_.back().at("outputs")}};
    facts.update(result.facts);
    facts["rounds"] = rounds_;
    result.facts = std::move(facts);
    return result;
  }

  Study& study_;
  const Setup& setup_;
  const Problem& problem_;
  std::vector<std::string> names_;
  bool noisy_;
  TrackRecord record_;
  Cover cover_;
  Round last_;
  std::optional<Fit> fit_;  ///< to all runs so far, if this process has made it
  Json rounds_ = Json::array();
};

class ActiveLearning : public Method {
 public:
  ActiveLearning(const Experiment& experiment, Options options)
      : options_(std::move(options)),
        setup_(read_learning_setup(experiment, options_)),
        acquisition_(experiment.instantiate(WINNOW_KIND_ACQUISITION, setup_.acquisition)) {}

  Json identity() const override {
    Json identity = options_.changed();
    identity.erase("max_runs");
    identity.erase("quiet_rounds");
    identity["design"] = setup_.design.plugin.options().changed();

    identity["emulator"] = setup_.emulator.options().changed();
    identity["acquisition"] = acquisition_.options().changed();
    return identity;
  }

  std::size_t most_runs() const override { return setup_.budget(!setup_.known_exact); }

  Result run(Study& study) const override {
    if (setup_.settings.max_runs > 0)
      study.require_budget(setup_.settings.max_runs, options_.given("max_runs").where);
    return Learner(study, setup_).run();
  }

 private:
  Options options_;
  Setup setup_;
  Instance acquisition_;
};

}  // namespace

MethodEntry method_entry() {
  return {"active_learning", "Lets the emulator choose each next run, until it is accurate enough",
          [](Options& options) { Settings::read(options); }, make_from_options<ActiveLearning>,
          emulation::predict_with_stand_in};
}

}  // namespace winnow::learning
