#include "methods/failure_map.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "methods/defaults.hpp"
#include "methods/emulation/beliefs.hpp"
#include "numerics/spread.hpp"
#include "numerics/statistics.hpp"
#include "runtime/space_view.hpp"
#include "runtime/stored_study.hpp"

namespace winnow {
namespace {

Instance failure_classifier(const Study& study) {
  const Experiment& experiment = study.experiment();
  return experiment.instantiate(WINNOW_KIND_EMULATOR,
                                experiment.options({}, "emulator", defaults::classifier));
}

std::vector<double> chances_under(const Fit& fit, const Matrix& points, const Host& host) {
  return emulation::in_own_units(predict_all(fit, {points}, host), fit).mean.column(0);
}

Runs failed_or_not(const Study& study) {
  const InputSpace& space = study.problem().space;
  Runs runs{Matrix(0, space.dimension()), Matrix(0, 1)};
  for (const Stage& stage : study.stages()) {
    if (stage.role == Role::verification) continue;
    const Matrix points = space.unit_points_of(stage.inputs);
    for (const RunRecord& run : stage.runs) {
      if (run.status != RunStatus::ok && run.status != RunStatus::failed) continue;
      runs.inputs.add_row(points.row(run.point));
      runs.outputs.add_row(std::array{run.status == RunStatus::failed ? 1.0 : 0.0});
    }
  }
  return runs;
}

/// The inputs on which the failing points keep to under two thirds of the span that all of them
/// have.
Json telling_inputs(const InputSpace& space, const Matrix& all, const Matrix& failing) {
  Json inputs = Json::object();
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const auto ends = [&](const Matrix& points) {
      return std::pair(quantile_of(points.column(k), 0.01), quantile_of(points.column(k), 0.99));
    };
    const auto [low, high] = ends(failing);
    const auto [start, end] = ends(all);
    const InputRange& input = space.varied()[k];
    if (3 * (high - low) < 2 * (end - start))
      inputs[input.name] = {input.from_unit(low < 0.02 ? 0 : low),
                            input.from_unit(high > 0.98 ? 1 : high)};
  }
  return inputs;
}

}  // namespace

FailureMap::FailureMap(Fit fit, const Json& facts)
    : fit_(std::move(fit)), limit_(facts.at("limit")), facts_(json_text(facts)) {}

std::optional<FailureMap> FailureMap::learn(Study& study, const std::string& key) {
  const auto has_failures = [](const Stage& stage) { return stage.count(RunStatus::failed) > 0; };
  if (std::ranges::none_of(study.stages(), has_failures)) return std::nullopt;
  const Training training{failed_or_not(study), study.seed(key)};
  if (std::ranges::count(training.runs.outputs.values(), 1.0) < 3) return std::nullopt;
  study.progress().begin("learning where runs fail");
  const Instance classifier = failure_classifier(study);
  const Fit fit = Fit::train(classifier, training);

  const InputSpace& space = study.problem().space;
  Random random(training.seed);
  const Matrix draws = feasible_points(SpaceView(space).space(), 4000, study.host(), random);
  const std::vector<double> chances = chances_under(fit, draws, study.host());
  const std::vector<double> at_runs = chances_under(fit, training.runs.inputs, study.host());
  const double limit = (1 + quantile_of(at_runs, 0.1)) / 2;
  std::vector<std::size_t> failing = first_indices(draws.rows());
  std::erase_if(failing, [&](std::size_t i) { return !(chances[i] > limit); });
  if (failing.empty() && *std::ranges::max_element(at_runs) <= limit) return std::nullopt;
  study.store().put(
      key,
      {{"emulator", classifier.options().changed()},
       {"limit", limit},
       {"failing_share", static_cast<double>(failing.size()) / static_cast<double>(draws.rows())},
       {"failing_inputs", failing.size() < 20
                              ? Json::object()
                              : telling_inputs(space, draws, draws.select(failing))}},
      fit.save());
  return load(study, key);
}

std::optional<FailureMap> FailureMap::load(Study& study, const std::string& key) {
  const Store& store = study.store();
  if (!store.has(key)) return std::nullopt;
  return FailureMap(Fit::load(failure_classifier(study), store.state(key), 1), store.facts(key));
}

std::optional<FailureMap> FailureMap::load(const StoredStudy& study, const std::string& key) {
  const Store& store = study.store();
  if (!store.has(key)) return std::nullopt;
  const Json facts = store.facts(key);
  return FailureMap(study.load_fit(facts.at("emulator"), store.state(key), 1), facts);
}

std::vector<double> FailureMap::depth(const Matrix& points) const {
  std::vector<double> values = chances(points, Host());
  for (double& value : values) value = std::fmax(0, value - limit_);
  return values;
}

std::vector<double> FailureMap::chances(const Matrix& points, const Host& host) const {
  return chances_under(fit_, points, host);
}

void FailureMap::conclude(Store& store, Json& facts) const {
  const Json own = Json::parse(facts_);
  for (const char* key : {"failing_share", "failing_inputs"}) facts[key] = own.at(key);
  store.put(final_key, own, fit_.save());
}

}  // namespace winnow
