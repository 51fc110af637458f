#include "runtime/study/external_runs.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// An order that does not depend on the files': good rows first, then by their outputs.
bool goes_before(const DataRow* a, const DataRow* b) {
  const auto rank = [](double value) { return std::isnan(value) ? HUGE_VAL : value; };
  return a->ok != b->ok
             ? a->ok
             : std::ranges::lexicographical_compare(a->outputs, b->outputs, {}, rank, rank);
}

class Matcher {
 public:
  Matcher(const Problem& problem, std::deque<Stage>& stages)
      : space_(problem.space), columns_(problem.outputs), stages_(stages) {
    const InputSpace& space = problem.space;
    // Runs are looked up along one input, so it should be one with many values.
    for (std::size_t k = 0; k < space.all().size(); ++k) {
      const InputRange& input = space.all()[k];
      if (!input.fixed() && !input.of_observations &&
          (input.levels() == 0 || space.all()[axis_].fixed()))
        axis_ = k;
    }
    for (std::size_t s = 0; s < stages.size(); ++s) {
      open_.push_back(stages[s].count(RunStatus::pending) > 0 ||
                      stages[s].count(RunStatus::ok) == 0);
      std::vector<bool>& empty = empty_columns_.emplace_back();
      for (std::size_t j = 0; j < columns_.size(); ++j)
        empty.push_back(finite_values(stages[s].outputs.column(j)).empty());
      for (std::size_t i = 0; i < stages[s].runs.size(); ++i) {
        by_seed_.emplace(stages[s].runs[i].seed, Place{s, i});
        by_input_.emplace(inputs({s, i})[axis_], Place{s, i});
      }
    }
  }

  /// Each of these three returns whether it has dealt with the row.
  bool by_seed(const DataRow& row) {
    if (row.seed == 0) return false;
    const auto [first, last] = by_seed_.equal_range(row.seed);
    const std::vector<Place> places = nearest(row, first, last, 100);
    if (places.empty() || (row.inputs.empty() && places.size() > 1)) return false;
    for (const Place& place : places) {
      if (accepts(place, row)) return fill(place, row);
    }
    const auto same = std::ranges::find_if(places, [&](Place place) { return holds(place, row); });
    if (same != places.end()) {
      taken_.insert(*same);
      add_new_outputs(*same, row);
    } else if (row.ok) {
      returns.conflicts.push_back(row.where);
    }
    return true;
  }

  bool as_seen_before(const DataRow& row) {
    for (const Place& place : at_inputs(row)) {
      if (!holds(place, row) || !taken_.insert(place).second) continue;
      if (stages_[place.first].role == Role::data) old_data.insert(&row);
      add_new_outputs(place, row);
      return true;
    }
    return false;
  }

  bool by_inputs(const DataRow& row) {
    for (const Place& place : at_inputs(row)) {
      if (!taken_.contains(place) && accepts(place, row)) return fill(place, row);
    }
    return false;
  }

  ExternalRuns returns;
  std::set<const DataRow*> old_data;

 private:
  using Place = std::pair<std::size_t, std::size_t>;  ///< a stage and a run

  RunRecord& record(Place place) { return stages_[place.first].runs[place.second]; }
  std::span<const double> inputs(Place place) {
    return stages_[place.first].inputs.row(record(place).point);
  }

  /// The error that printing may have added to a value: 1e-5 of it, or 1e-4 of the input's range.
  double rounding(std::size_t k, double value) const {
    const InputRange& input = space_.all()[k];
    return std::max({1e-4 * (input.upper - input.lower), 1e-5 * std::abs(value), 1e-300});
  }

  /// The runs whose inputs are nearest to the row's, if they are within `slack` rounding errors.
  template <class Entry>
  std::vector<Place> nearest(const DataRow& row, Entry first, Entry last, double slack) {
    std::vector<Place> places;
    for (; first != last; ++first) {
      double distance = 0;
      for (std::size_t k = 0; k < row.inputs.size(); ++k) {
        const double gap = std::abs(row.inputs[k] - inputs(first->second)[k]);
        distance = std::max(distance, gap / rounding(k, row.inputs[k]));
      }
      if (distance < slack) places.clear();
      if (distance <= slack) places.push_back(first->second);
      slack = std::min(slack, distance);
    }
    return places;
  }

  std::vector<Place> at_inputs(const DataRow& row) {
    if (row.inputs.empty()) return {};
    const double value = row.inputs[axis_];
    const double reach = rounding(axis_, value);
    return nearest(row, by_input_.lower_bound(value - reach), by_input_.upper_bound(value + reach),
                   1);
  }

  bool holds(Place place, const DataRow& row) {
    if (record(place).status != (row.ok ? RunStatus::ok : RunStatus::failed)) return false;
    const std::span<const double> stored = stages_[place.first].outputs.row(place.second);
    for (std::size_t j = 0; j < stored.size(); ++j) {
      if (!columns_[j].unnamed && !empty_columns_[place.first][j] &&
          !same_outputs(std::span(row.outputs).subspan(j, 1), stored.subspan(j, 1), 1e-8))
        return false;
    }
    return true;
  }

  /// A row that was taken before may hold outputs that the experiment has named since.
  void add_new_outputs(Place place, const DataRow& row) {
    Stage& stage = stages_[place.first];
    bool added = false;
    for (std::size_t j = 0; j < row.outputs.size() && stage.role != Role::data; ++j) {
      if (!empty_columns_[place.first][j] || std::isnan(row.outputs[j])) continue;
      stage.outputs(place.second, j) = row.outputs[j];
      added = true;
    }
    if (added) returns.filled[place.first].push_back(place.second);
  }

  /// Whether the row may fill this run. A failure can be replaced only until the study has used it.
  bool accepts(Place place, const DataRow& row) {
    const RunStatus status = record(place).status;
    return status == RunStatus::pending || (row.ok && status == RunStatus::missing) ||
           (row.ok && status == RunStatus::failed && open_[place.first] &&
            stages_[place.first].role != Role::data);
  }

  bool fill(Place place, const DataRow& row) {
    RunRecord& run = record(place);
    run.message = run.status == RunStatus::missing ? RunRecord::late
                  : row.ok                         ? ""
                                                   : "it has no outputs";
    run.status = row.ok ? RunStatus::ok : RunStatus::failed;
    std::ranges::copy(row.outputs, stages_[place.first].outputs.row(place.second).begin());
    returns.filled[place.first].push_back(place.second);
    taken_.insert(place);
    return true;
  }

  const InputSpace& space_;
  const std::vector<OutputColumn>& columns_;
  std::deque<Stage>& stages_;
  std::vector<std::vector<bool>> empty_columns_;  ///< by stage
  std::size_t axis_ = 0;
  std::vector<bool> open_;
  std::multimap<std::uint64_t, Place> by_seed_;
  std::multimap<double, Place> by_input_;
  std::set<Place> taken_;
};

}  // namespace

ExternalRuns take_external_runs(const std::vector<DataRow>& rows, const Problem& problem,
                                std::deque<Stage>& stages) {
  std::vector<const DataRow*> left;
  left.reserve(rows.size());
  for (const DataRow& row : rows) left.push_back(&row);
  const bool asked =
      std::ranges::any_of(stages, [](const Stage& stage) { return stage.role != Role::data; });
  if (!asked) return {{}, rows, {}};
  std::ranges::stable_sort(left, goes_before);

  Matcher matcher(problem, stages);
  for (const auto pass : {&Matcher::by_seed, &Matcher::as_seen_before, &Matcher::by_inputs})
    std::erase_if(left, [&](const DataRow* row) { return (matcher.*pass)(*row); });
  matcher.old_data.insert(left.begin(), left.end());
  for (const DataRow* row : matcher.old_data) matcher.returns.unasked.push_back(*row);
  return std::move(matcher.returns);
}

}  // namespace winnow
