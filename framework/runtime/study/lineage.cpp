#include "runtime/study/lineage.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "numerics/statistics/statistics.hpp"
#include "runtime/study/reported_series.hpp"

namespace winnow {
namespace {

bool is_allowed(const InputRange& input, double value) {
  // Arithmetic may put a point of the design a rounding error beyond an end.
  const double slack = 1e-9 * std::max(std::abs(input.lower), std::abs(input.upper));
  return value >= input.lower - slack && value <= input.upper + slack &&
         (!input.integer || value == std::round(value)) &&
         (input.values.empty() || std::ranges::binary_search(input.values, value));
}

/// The stage with only those points whose entry in `sides` is `side`.
Stage part_of(const Stage& stage, const std::vector<bool>& sides, bool side) {
  const auto points = indices_where(sides.size(), [&](std::size_t p) { return sides[p] == side; });
  const auto runs = indices_where(
      stage.runs.size(), [&](std::size_t i) { return sides[stage.runs[i].point] == side; });
  Stage part = stage;
  part.inputs = stage.inputs.select(points);
  part.runs = elements_at(stage.runs, runs);
  part.outputs = stage.outputs.select(runs);
  for (RunRecord& run : part.runs)
    run.point = std::ranges::lower_bound(points, run.point) - points.begin();
  return part;
}

}  // namespace

std::vector<bool> points_inside(const Matrix& inputs, const InputSpace& space) {
  std::vector<double> violation(inputs.rows());
  for (const Constraint& constraint : space.constraints()) {
    if (constraint.equation.empty()) constraint.add_violation(inputs, violation);
  }
  const Matrix settled = space.with_fixed(space.without_fixed(inputs));
  std::vector<bool> inside(inputs.rows());
  for (std::size_t i = 0; i < inputs.rows(); ++i) {
    // A design may put its points on a constraint's very edge.
    constexpr double edge = 1e-9;
    inside[i] = violation[i] <= edge;
    for (std::size_t k = 0; k < inputs.columns() && inside[i]; ++k) {
      const InputRange& input = space.all()[k];
      inside[i] = is_allowed(input, inputs(i, k)) &&
                  std::abs(settled(i, k) - inputs(i, k)) <=
                      edge * (std::abs(input.lower) + std::abs(input.upper));
    }
  }
  return inside;
}

void mark_horizon_of_data(std::deque<Stage>& stages, const Problem& problem) {
  // Runs that end by themselves do so at many times, so only few of them reach the last.
  constexpr double least_share_at_horizon = 0.25;
  const auto data = std::ranges::find(stages, Role::data, &Stage::role);
  if (data == stages.end()) return;
  for (const auto& [series, columns] : columns_by_series(problem.outputs)) {
    std::size_t length = columns.size();
    std::size_t reaching = 0;
    while (length > 0 &&
           (reaching = finite_values(data->outputs.column(columns[length - 1])).size()) == 0)
      --length;
    if (length == 0 || length == columns.size() ||
        static_cast<double>(reaching) <
            least_share_at_horizon * static_cast<double>(data->runs.size()))
      continue;
    data->unknown.resize(problem.outputs.size());
    for (const std::size_t j : std::span(columns).subspan(length)) data->unknown[j] = true;
  }
  data->inherited = !std::ranges::all_of(model_columns(problem, problem.emulated),
                                         [&](std::size_t j) { return data->knows(j); });
}

Lineage::Lineage(const Json& record) {
  using Starts = std::map<std::string, double>;
  for (const Json& one : record.is_object() ? record.value("lineage", Json()) : Json()) {
    generations_.push_back({one.at("last_stage"),
                            one.at("options"),
                            one.at("files"),
                            {one.at("outdated").get<Starts>()},
                            {one.at("lacking").get<Starts>()},
                            one.at("narrower")});
  }
}

void Lineage::store_in(Json& record) const {
  for (const Generation& one : generations_) {
    record["lineage"].push_back({{"last_stage", one.last_stage},
                                 {"options", one.options},
                                 {"files", one.files},
                                 {"outdated", one.outdated.starts},
                                 {"lacking", one.lacking.starts},
                                 {"narrower", one.narrower}});
  }
}

void Lineage::add(Generation generation) {
  if (generations_.empty() || generations_.back().last_stage != generation.last_stage) {
    generations_.push_back(std::move(generation));
    return;
  }
  // No run was made in between, so both changes concern the same runs.
  Generation& last = generations_.back();
  for (const auto spans : {&Generation::outdated, &Generation::lacking}) {
    for (const auto& [quantity, time] : (generation.*spans).starts) {
      double& start = (last.*spans).starts.try_emplace(quantity, time).first->second;
      start = std::min(start, time);
    }
  }
  last.narrower |= generation.narrower;
}

void Lineage::mark(std::deque<Stage>& stages, const Problem& problem) const {
  const std::vector<std::size_t> needed = model_columns(problem, problem.emulated);
  for (const Generation& generation : generations_) {
    std::vector<Stage*> members;
    for (Stage& stage : stages) {
      if (stage.id <= generation.last_stage && stage.role != Role::data) members.push_back(&stage);
    }
    for (std::size_t j = 0; j < problem.outputs.size(); ++j) {
      const std::string& name = problem.outputs[j].name;
      const auto has_values = [&](const Stage* stage) {
        return !finite_values(stage->outputs.column(j)).empty();
      };
      // The repeats may have ended early, so any time of the series may be one that is new.
      const bool lacking = generation.lacking.starts.contains(OutputSpans::key_of(name));
      if (!generation.outdated.holds(name) &&
          (!lacking || std::ranges::any_of(members, has_values)))
        continue;
      for (Stage* stage : members) {
        stage->unknown.resize(problem.outputs.size());
        stage->unknown[j] = true;
      }
    }
    for (Stage* stage : members) {
      stage->of_narrower_ranges |= generation.narrower;
      stage->inherited |= generation.narrower || !std::ranges::all_of(needed, [&](std::size_t j) {
                            return stage->knows(j);
                          });
    }
  }
}

std::deque<Stage> Lineage::put_to_use(std::deque<Stage>& stages, const Problem& problem,
                                      std::int64_t analysis) const {
  std::deque<Stage> set_aside;
  if (generations_.empty()) return set_aside;
  mark(stages, problem);
  for (Stage& stage : stages) {
    for (std::size_t j = 0; j < stage.unknown.size(); ++j) {
      for (std::size_t i = 0; i < stage.runs.size() && stage.unknown[j]; ++i)
        stage.outputs(i, j) = std::nan("");
    }
    if (stage.analysis == analysis) {
      stage.inherited = false;
      continue;
    }
    const std::vector<bool> inside = points_inside(stage.inputs, problem.space);
    if (std::ranges::count(inside, false) == 0) continue;
    set_aside.push_back(part_of(stage, inside, false));
    stage = part_of(stage, inside, true);
  }
  std::erase_if(
      stages, [&](const Stage& stage) { return stage.runs.empty() && stage.analysis != analysis; });
  return set_aside;
}

}  // namespace winnow
