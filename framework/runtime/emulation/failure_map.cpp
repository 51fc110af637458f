#include "runtime/emulation/failure_map.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/own_units.hpp"
#include "runtime/emulation/tuning.hpp"
#include "runtime/host/space_view.hpp"
#include "runtime/study/defaults.hpp"
#include "runtime/study/stored_study.hpp"

namespace winnow {
namespace {

PluginInstance failure_classifier(const Study& study) {
  const Experiment& experiment = study.experiment();
  return experiment.instantiate(WINNOW_KIND_EMULATOR,
                                experiment.options({}, "emulator", defaults::classifier));
}

std::vector<double> chances_under(const Fit& fit, const Matrix& points, const Host& host) {
  return in_own_units(predict_all(fit, {points}, host), fit).mean.column(0);
}

Runs failed_or_not(const Study& study) {
  const InputSpace& space = study.problem().space;
  Runs runs{Matrix(0, space.dimension()), Matrix(0, 1)};
  for (const Stage& stage : study.stages()) {
    if (stage.role == Role::verification) continue;
    const Matrix points = space.unit_points_of(stage.inputs);
    const std::vector<bool> ended = ended_before_a_target(stage, study.problem());
    for (std::size_t i = 0; i < stage.runs.size(); ++i) {
      const RunRecord& run = stage.runs[i];
      if (run.status != RunStatus::ok && run.status != RunStatus::failed) continue;
      runs.inputs.add_row(points.row(run.point));
      runs.outputs.add_row(std::array{run.status == RunStatus::failed || ended[i] ? 1.0 : 0.0});
    }
  }
  return runs;
}

/// The inputs along which the failing points span less than two thirds of what all points span.
ByName<Interval> confined_inputs(const InputSpace& space, const Matrix& all,
                                 const Matrix& failing) {
  using shared_tuning::failing_tail, shared_tuning::near_the_end;
  ByName<Interval> inputs;
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const auto ends = [&](const Matrix& points) {
      return std::pair(quantile_of(points.column(k), failing_tail),
                       quantile_of(points.column(k), 1 - failing_tail));
    };
    const auto [low, high] = ends(failing);
    const auto [start, end] = ends(all);
    const InputRange& input = space.varied()[k];
    if (input.labels.empty() && 3 * (high - low) < 2 * (end - start))
      inputs.emplace_back(input.name,
                          Interval{input.from_unit(low < near_the_end ? 0 : low),
                                   input.from_unit(high > 1 - near_the_end ? 1 : high)});
  }
  return inputs;
}

/// Words have no order, so those that a fair share of the failed runs had are listed.
std::optional<ByName<std::vector<std::string>>> confined_words(const InputSpace& space,
                                                               const Matrix& failing) {
  ByName<std::vector<std::string>> inputs;
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const InputRange& input = space.varied()[k];
    std::vector<std::string> words;
    for (const std::string& word : input.labels) {
      const auto count = std::ranges::count_if(failing.column(k), [&](double place) {
        return input.label(input.from_unit(place)) == &word;
      });
      if (static_cast<double>(count) >
          shared_tuning::failing_tail * static_cast<double>(failing.rows()))
        words.push_back(word);
    }
    if (!words.empty() && words.size() < input.levels())
      inputs.emplace_back(input.name, std::move(words));
  }
  return inputs.empty() ? std::nullopt : std::optional(inputs);
}

}  // namespace

void FailureMap::save(Store& store, const std::string& key) const {
  Json facts{{"emulator", fit_.emulator().options().changed()}};
  facts.update(encode(facts_));
  store.put(key, facts, fit_.save());
}

std::optional<FailureMap> FailureMap::learn(Study& study, const std::string& key) {
  const Training training{failed_or_not(study), study.seed(key)};
  if (std::ranges::count(training.runs.outputs.values(), 1.0) < shared_tuning::least_failures)
    return std::nullopt;
  study.progress().begin("learning where runs fail");
  const PluginInstance classifier = failure_classifier(study);
  const Fit fit = Fit::train(classifier, training);

  const InputSpace& space = study.problem().space;
  Random random(training.seed);
  const Matrix draws = feasible_points(SpaceView(space).space(), shared_tuning::failure_map_draws,
                                       study.host(), random);
  const std::vector<double> chances = chances_under(fit, draws, study.host());
  const std::vector<double> at_runs = chances_under(fit, training.runs.inputs, study.host());
  const double limit = (1 + quantile_of(at_runs, shared_tuning::good_part_quantile)) / 2;
  std::vector<std::size_t> failing = first_indices(draws.rows());
  std::erase_if(failing, [&](std::size_t i) { return !(chances[i] > limit); });
  if (failing.empty() && *std::ranges::max_element(at_runs) <= limit) return std::nullopt;
  Facts facts{limit, {static_cast<double>(failing.size()) / static_cast<double>(draws.rows()), {}}};
  if (failing.size() >= shared_tuning::least_failing_draws) {
    facts.ranges.failing_inputs = confined_inputs(space, draws, draws.select(failing));
    facts.ranges.failing_words = confined_words(
        space, training.runs.inputs.select(indices_where(at_runs.size(), [&](std::size_t i) {
          return at_runs[i] > limit && training.runs.outputs(i, 0) == 1;
        })));
  }
  FailureMap(fit, facts).save(study.store(), key);
  return load(study, key);
}

std::optional<FailureMap> FailureMap::load(Study& study, const std::string& key) {
  const Store& store = study.store();
  if (!store.has(key)) return std::nullopt;
  return FailureMap(Fit::load(failure_classifier(study), store.state(key), 1),
                    decode<Facts>(store.facts(key)));
}

std::optional<FailureMap> FailureMap::load(const StoredStudy& study, const std::string& key) {
  const Store& store = study.store();
  if (!store.has(key)) return std::nullopt;
  const Json facts = store.facts(key);
  return FailureMap(study.load_fit(facts.at("emulator"), store.state(key), 1),
                    decode<Facts>(facts));
}

std::vector<double> FailureMap::depth(const Matrix& points) const {
  std::vector<double> values = chances(points, Host());
  for (double& value : values) value = std::fmax(0, value - facts_.limit);
  return values;
}

std::vector<double> FailureMap::chances(const Matrix& points, const Host& host) const {
  return chances_under(fit_, points, host);
}

FailingRanges FailureMap::conclude(Store& store) const {
  save(store, final_key);
  return facts_.ranges;
}

}  // namespace winnow
