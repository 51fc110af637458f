#include "methods/matching/history_matching.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "methods/matching/conclusion.hpp"
#include "methods/matching/placement.hpp"
#include "methods/matching/prediction.hpp"
#include "methods/matching/refine.hpp"
#include "methods/matching/schedule.hpp"
#include "numerics/replicates.hpp"

namespace winnow::matching {
namespace {

Setup read_setup(const Experiment& experiment, Options& options) {
  const ExperimentFile& file = experiment.file();
  Settings settings = Settings::read(options);
  options.finish();
  if (experiment.problem().targets.empty()) {
    throw InputError(file.where("targets"),
                     "history matching needs 'targets:', each a line such as 'name: [low, high]'.");
  }
  if (settings.max_runs == 0) {
    settings.max_runs = std::min<std::size_t>(20000, 1000 * experiment.problem().space.dimension());
  }
  settings.max_runs = experiment.sets_within(settings.max_runs, options);
  std::vector<Instance> emulators;
  for (const char* name : defaults::matching_emulators) {
    emulators.push_back(experiment.instantiate(
        WINNOW_KIND_EMULATOR, experiment.options(file["emulator"], "emulator", name)));
    if (file["emulator"]) break;
  }
  return {std::move(settings), FirstDesign::of(experiment), std::move(emulators),
          experiment.instantiate(
              WINNOW_KIND_ACQUISITION,
              experiment.options(file["acquisition"], "acquisition", defaults::region_sampler))};
}

std::string wave_line(const Json& wave, std::size_t targets) {
  return fmt::format(
      "wave {:>2}: {:>6} runs, {} of {} outputs emulated, volume {:<7.2g}, {:>3.0f}% of points "
      "match",
      wave["wave"].get<int>(), wave["total_runs"].get<long>(), wave["outputs_emulated"].get<int>(),
      targets, wave["volume"].get<double>(), 100 * wave["share_matching"].get<double>());
}

/// The loop over waves. It replays those that the store holds, and makes the rest.
class Match {
 public:
  Match(Study& study, const Setup& setup)
      : study_(study), setup_(setup), space_(study.problem().space), region_(space_, study.host()) {
    Wave& feasible = waves_.emplace_back();
    feasible.deterministic = study.experiment().deterministic();
    if (!space_.constraints().empty()) {
      feasible.next =
          sample_region(setup.sampler, space_, {region_.below(), 1000, study.seed("feasible")});
    }
  }

  Result run() {
    try {
      return finish(make_waves());
    } catch (const Waiting&) {
      return finish("waiting");
    }
  }

 private:
  /// Returns the reason for stopping.
  std::string make_waves() {
    std::optional<std::string> reason;
    while (!(reason = reason_to_stop(setup_.settings, waves_))) {
      if (!study_.store().has(Wave::key(waves_.size()))) {
        if ((reason = supply_runs())) break;
        Region& region = stored_region();
        region.failures = FailureMap::learn(study_, Wave::failures_key(waves_.size()));
        refine(study_, setup_, waves_.back(), region).save(study_.store(), region);
      }
      // Going on from the stored form makes a resumed study the same as an unbroken one.
      waves_.push_back(Wave::load(study_.store(), waves_.size()));
      study_.progress().say(wave_line(waves_.back().summary, study_.problem().targets.size()));
    }
    return *reason;
  }

  Region& stored_region() {
    if (waves_.size() == 1) return region_;
    const LoadFit load = [&](const Json& emulator, const std::string& bytes) {
      const auto found = std::ranges::find(setup_.emulators, emulator.at("name").get<std::string>(),
                                           &Instance::name);
      Reader::require(found != setup_.emulators.end());
      return Fit::load(*found, bytes, study_.problem().emulated.size());
    };
    region_.members = load_tests(study_.store(), waves_.size() - 1, study_.problem().targets, load);
    region_.failures = FailureMap::load(study_, Wave::failures_key(waves_.size() - 1));
    return region_;
  }

  WaveSize size() const {
    return next_size(setup_, waves_, space_.dimension(), study_.spent_runs());
  }

  /// How many of the points that have been run lie where the next wave would look.
  std::size_t points_inside() {
    const Sites sites(study_.learning_runs().inputs);
    const double level = std::max(1.0, waves_.back().next.level);
    return std::ranges::count_if(stored_region().scores(sites.points, level),
                                 [&](double score) { return score <= level; });
  }

  /// Runs from `data:` or an earlier analysis make a wave of their own, for as long as enough of
  /// them lie in the region and it leaves out many that the last wave relied on.
  bool old_runs_suffice() {
    if (std::ranges::any_of(waves_,
                            [](const Wave& wave) { return wave.summary.value("runs", 0) > 0; })) {
      return false;
    }
    const Wave& last = waves_.back();
    const std::size_t inside = points_inside();
    if (last.number > 0)
      return inside >= 10 * space_.dimension() && 10 * inside < 7 * last.focus_points;
    const bool no_other = !study_.makes_runs() || size().points == 0;
    return inside >= (no_other ? 3 : 5 * space_.dimension());
  }

  Plan plan() const {
    const auto [points, replicates] = size();
    const std::uint64_t seed = study_.seed(Wave::key(waves_.size()) + " design");
    if (waves_.size() == 1) {
      const std::size_t affordable =
          (setup_.settings.max_runs - study_.training_runs()) / replicates;
      return {setup_.design.generate(space_, points, affordable, seed), replicates};
    }
    return plan_in_region(setup_, waves_.back(), region_, {points, replicates}, seed);
  }

  /// Sees that the next wave has runs to learn from, or gives the reason why it cannot.
  std::optional<std::string> supply_runs() {
    const std::string key = Wave::key(waves_.size());
    if (study_.find(key) == nullptr) {
      if (old_runs_suffice()) return std::nullopt;
      if (size().points == 0) return "budget";
      // Runs of the user's own choosing that fill the region have tested it as a second wave would.
      if (!study_.makes_runs() && waves_.size() > 1 && points_inside() >= 10 * space_.dimension()) {
        if (auto reason =
                reason_to_stop(setup_.settings, {waves_[0], waves_.back(), waves_.back()}))
          return reason;
      }
    }
    study_.simulate(key, key, Role::training, [&] {
      stored_region();
      return plan();
    });
    return std::nullopt;
  }

  Result finish(const std::string& reason) {
    const Wave& last = waves_.back();
    const bool verify = reason != "waiting" && study_.makes_runs();
    const std::string key =
        (verify ? "conclusion after " : "outlook after ") + Wave::key(last.number);
    if (last.number > 0 && !study_.store().has(key)) {
      conclude(study_, setup_, last, stored_region(), verify).save(study_.store(), key);
    }
    Result result = last.number > 0
                        ? Result::load(study_.store(), key)
                        : Result{{{"volume", last.next.volume}, {"match_rate", nullptr}}};
    const Json& measured = result.facts["match_rate"];
    const double rate = measured.is_null() ? last.forecast : measured.get<double>();
    const char* status = reason == "waiting" ? "waiting"
                         : last.empty()      ? "no_match"
                         : rate >= 0.5 || (rate > 0 && reason != "budget" && reason != "max_waves")
                             ? "matched"
                             : "budget_spent";
    Json facts{{"status", status}, {"stop_reason", reason}};
    facts.update(result.facts);
    facts["waves"] = Json::array();
    for (const Wave& wave : std::span(waves_).subspan(1)) facts["waves"].push_back(wave.summary);
    result.facts = std::move(facts);
    return result;
  }

  Study& study_;
  const Setup& setup_;
  const InputSpace& space_;
  Region region_;
  std::vector<Wave> waves_;  ///< by number; the first stands for the feasible set
};

class HistoryMatching : public Method {
 public:
  HistoryMatching(const Experiment& experiment, Options options)
      : options_(std::move(options)), setup_(read_setup(experiment, options_)) {
    deterministic_ = experiment.deterministic();
    const std::size_t dimension = experiment.problem().space.dimension();
    const WaveSize first = next_size(setup_, {Wave{.deterministic = deterministic_}}, dimension, 0);
    if (first.points < 3 && experiment.data().empty()) {
      throw InputError(
          budget_place(),
          fmt::format("the first wave needs at least {} points of {} runs each. Raise "
                      "'max_runs', which is {}, or the design's 'points'.",
                      dimension + 3, first.replicates * experiment.problem().runs_a_set(),
                      setup_.settings.max_runs * experiment.problem().runs_a_set()));
    }
  }

  Json identity() const override {
    Json identity = options_.changed();
    identity.erase("max_runs");
    identity.erase("max_waves");
    identity["design"] = setup_.design.plugin.options().changed();
    identity["acquisition"] = setup_.sampler.options().changed();
    for (const Instance& emulator : setup_.emulators)
      identity["emulators"].push_back(emulator.options().changed());
    return identity;
  }

  std::size_t most_runs() const override {
    const auto [points, replicates] = setup_.verification_size(deterministic_);
    return setup_.settings.max_runs + points * replicates;
  }

  Result run(Study& study) const override {
    study.require_budget(setup_.settings.max_runs, budget_place());
    return Match(study, setup_).run();
  }

 private:
  Location budget_place() const {
    return options_.given("max_runs") ? options_.given("max_runs").where : options_.where();
  }

  Options options_;
  Setup setup_;
  bool deterministic_ = false;
};

}  // namespace

MethodEntry method_entry() {
  return {"history_matching", "Finds the inputs that match the targets, wave after wave",
          [](Options& options) { Settings::read(options); }, make_from_options<HistoryMatching>,
          predict};
}

}  // namespace winnow::matching
