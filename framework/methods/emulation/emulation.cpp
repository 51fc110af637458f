#include "methods/emulation/emulation.hpp"

#include <fmt/core.h>

#include "methods/emulation/beliefs.hpp"
#include "methods/emulation/diagnostics.hpp"
#include "methods/emulation/screening.hpp"
#include "methods/emulation/stand_in.hpp"
#include "methods/failure_map.hpp"
#include "methods/first_design.hpp"
#include "methods/held_out.hpp"
#include "numerics/sobol.hpp"
#include "numerics/statistics.hpp"

namespace winnow::emulation {
namespace {

struct Settings {
  std::size_t max_runs;
  double held_out;
  bool sensitivity;

  static Settings read(Options& options) {
    return {
        options.count("max_runs", 0,
                      "runs to make; by default the design's, or a number to suit the inputs", {1}),
        options.number("held_out", 0.2,
                       "share of the points, up to 500, that a second fit is tested on", {0, 0.5}),
        options.flag("sensitivity", true, "find which inputs matter")};
  }
};

constexpr std::size_t pilot_points = 3;

class Emulation : public Method {
 public:
  Emulation(const Experiment& experiment, Options options)
      : options_(std::move(options)),
        settings_(Settings::read(options_)),
        design_(FirstDesign::of(experiment)),
        emulator_(experiment.instantiate(
            WINNOW_KIND_EMULATOR,
            experiment.options(experiment.file()["emulator"], "emulator", defaults::emulator))),
        sampler_(experiment.instantiate(
            WINNOW_KIND_ACQUISITION,
            experiment.options({}, "acquisition", defaults::region_sampler))),
        dimension_(experiment.problem().space.dimension()),
        asks_for_runs_(settings_.max_runs > 0 || experiment.file()["design"]),
        has_data_(!experiment.data().empty()),
        declared_exact_(experiment.deterministic()) {
    options_.finish();
    settings_.max_runs = experiment.sets_within(settings_.max_runs, options_);
    const std::size_t fewest = 3 * std::max<std::size_t>(design_.replicates, 1);
    if (settings_.max_runs > 0 && settings_.max_runs < fewest && !has_data_) {
      throw InputError(options_.given("max_runs").where,
                       fmt::format("an emulator needs at least {} runs. Raise 'max_runs'.",
                                   fewest * experiment.problem().runs_a_set()));
    }
  }

  Json identity() const override {
    Json identity = options_.changed();
    identity.erase("max_runs");
    identity["design"] = design_.plugin.options().changed();
    identity["emulator"] = emulator_.options().changed();
    return identity;
  }

  std::size_t most_runs() const override {
    return asks_for_runs_ || !has_data_ ? budget(declared_exact_) : 0;
  }

  Result run(Study& study) const override {
    if (asks_for_runs_ || study.data_runs() == 0) simulate(study);
    const Training training{study.learning_runs(), study.seed("fit"), declared_exact_};
    const std::string key = fmt::format("emulation of {} runs", training.runs.size());
    if (!study.store().has(key)) analyse(study, training).save(study.store(), key);
    return Result::load(study.store(), key);
  }

 private:
  std::size_t replicates(bool exact) const {
    return design_.replicates > 0 ? design_.replicates : exact ? 1 : 2;
  }

  std::size_t budget(bool exact) const {
    if (settings_.max_runs > 0) return settings_.max_runs;
    const std::size_t usual = std::min<std::size_t>(1000, (exact ? 20 : 50) * (dimension_ + 1));
    return (design_.points > 0 ? design_.points : usual) * replicates(exact);
  }

  /// A few repeated runs show whether replicates would be wasted.
  bool pilot_repeats_exactly(Study& study) const {
    const Runs runs = study.runs_of(study.simulate("pilot", "pilot", Role::training, [&] {
      return Plan(feasible_draws(study, study.problem().space, pilot_points, "pilot"), 2);
    }));
    return repeats_exactly(runs, Sites(runs.inputs));
  }

  void simulate(Study& study) const {
    if (settings_.max_runs > 0)
      study.require_budget(settings_.max_runs, options_.given("max_runs").where);
    const bool unknown = !declared_exact_ && design_.replicates == 0 && design_.points == 0;
    const bool pilot = study.find("pilot") != nullptr ||
                       (unknown && study.spent_runs() == 0 && budget(true) >= 30);
    const Runs known = study.learning_runs();
    const bool exact = declared_exact_ || (pilot ? pilot_repeats_exactly(study)
                                                 : repeats_exactly(known, Sites(known.inputs)));
    const std::size_t each = replicates(exact);
    // A raised budget adds a design of its own.
    for (std::size_t number = 1;; ++number) {
      const std::string key = number == 1 ? "design" : fmt::format("design {}", number);
      const bool own_size = design_.own_size;
      const std::size_t left = (budget(exact) - std::min(budget(exact), study.spent_runs())) / each;
      const bool fixed =
          design_.points > 0 || own_size || design_.plugin.name() != defaults::design;
      if (study.find(key) == nullptr && (left == 0 || (number > 1 && fixed))) return;
      study.simulate(key, key, Role::training, [&] {
        const std::size_t most = settings_.max_runs > 0 || !own_size ? left : SIZE_MAX;
        return Plan(design_.generate(study.problem().space, left, most, study.seed(key)), each);
      });
    }
  }

  Matrix feasible_draws(const Study& study, const InputSpace& space, std::size_t count,
                        const std::string& step) const {
    Random random(study.seed(step));
    Matrix points = sobol_points(count, dimension_, random);
    if (!space.constraints().empty()) {
      const ScoreFunction score = [&](const Matrix& trial, double /*ceiling*/) {
        std::vector<double> scores = space.violation(trial);
        for (double& value : scores) value = value > 0 ? 2 + value : 0;
        return scores;
      };
      const RegionSample sample = sample_region(sampler_, space, {score, count, random()});
      if (sample.level > 1) {
        throw InputError(study.experiment().file().where("constraints"),
                         "no point in the inputs' ranges meets all of the constraints. Loosen them "
                         "or widen the ranges.");
      }
      std::vector<std::size_t> order = first_indices(count);
      random.shuffle(order);
      points = sample.points.select(order);
    }
    for (std::size_t i = 0; i < count; ++i) space.snap(points.row(i));
    return points;
  }

  /// Fits all runs, and beside that a part of them, to be tested on the rest.
  Fit fit_and_validate(const Study& study, const Training& training,
                       Diagnostics& diagnostics) const {
    const Sites sites(training.runs.inputs);
    if (sites.size() < 2) {
      throw InputError(study.experiment().file().where("data"),
                       "an emulator needs good runs at two points or more. Add some.");
    }
    std::vector<std::size_t> order = first_indices(sites.size());
    Random(study.seed("held out")).shuffle(order);
    const auto share =
        static_cast<std::size_t>(settings_.held_out * static_cast<double>(sites.size()));
    const std::size_t held = sites.size() >= 15 ? std::min<std::size_t>(share, 500) : 0;
    std::array<std::optional<Fit>, 2> fits;
    study.progress().begin("fitting " + emulator_.name());
    study.host().parallel_for(held > 0 ? 2 : 1, [&](std::size_t part) {
      fits.at(part) = Fit::train(
          emulator_,
          part == 0 ? training : training_at(training, sites, std::span(order).subspan(held)));
    });
    diagnostics.leave_one_out(fits[0].value(), training, study.host());
    if (held > 0) {
      diagnostics.held_out(fits[1].value(),
                           training_at(training, sites, std::span(order).first(held)).runs,
                           study.host());
    }
    return fits[0].value();
  }

  Result analyse(Study& study, const Training& training) const {
    const Problem& problem = study.problem();
    Diagnostics diagnostics(problem.emulated_names());
    const Fit fit = fit_and_validate(study, training, diagnostics);
    keep_stand_in(study.store(), fit);
    const Json notes = fit.describe(problem.emulated_names()).value("outputs", Json::object());
    Result result{{{"status", "done"},
                   {"emulator", emulator_.name()},
                   {"validation", diagnostics.facts()},
                   {"outputs", notes}},
                  {diagnostics.table()}};
    const std::string failures_key = fmt::format("failures beside {} runs", training.runs.size());
    if (const auto failures = FailureMap::learn(study, failures_key))
      failures->conclude(study.store(), result.facts);
    if (!settings_.sensitivity) return result;

    study.progress().begin("finding which inputs matter");
    const std::size_t count = training.runs.size() <= 600 ? 16384 : 8192;
    const Matrix shares = feasible_draws(study, problem.space.by_prior(), count, "survey");
    Survey survey{shares, problem.space.from_prior_shares(shares), {}, Matrix(count, dimension_)};
    // Later columns of the same sequence, so that the two are balanced against each other.
    Random random(study.seed("redraws"));
    const Matrix wide = sobol_points(count, 2 * dimension_, random);
    for (std::size_t i = 0; i < count; ++i)
      std::ranges::copy(wide.row(i).last(dimension_), survey.redraws.row(i).begin());
    survey.beliefs = in_own_units(predict_all(fit, {survey.points}, study.host()), fit);
    add_sensitivity(fit, problem, survey, study.host(), random, result);
    result.facts["screening"] = screen(problem, survey, notes);
    return result;
  }

  Options options_;
  Settings settings_;
  FirstDesign design_;
  Instance emulator_, sampler_;
  std::size_t dimension_;
  bool asks_for_runs_, has_data_, declared_exact_;
};

}  // namespace

MethodEntry method_entry() {
  return {"emulation", "Fits a fast stand-in, validates it, and finds which inputs matter",
          [](Options& options) { Settings::read(options); }, make_from_options<Emulation>,
          predict_with_stand_in};
}

}  // namespace winnow::emulation
