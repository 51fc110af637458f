#include "runtime/host/proposers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <nlohmann/json.hpp>

#include "core/limits.hpp"
#include "runtime/host/space_view.hpp"

namespace winnow {
namespace {

winnow_points collector_into(Proposal& proposal) {
  return {sizeof(winnow_points), &proposal,
          [](void* context, std::size_t count, const double* added, const std::uint64_t* each) {
            auto& [points, replicates] = *static_cast<Proposal*>(context);
            for (std::size_t i = 0; i < count; ++i) {
              points.add_row({added + i * points.columns(), points.columns()});
              replicates.push_back(each != nullptr ? std::max<std::uint64_t>(each[i], 1) : 1);
            }
          }};
}

void require_in_cube(const Matrix& points, const PluginInstance& plugin) {
  if (points.empty() ||
      !std::ranges::all_of(points.values(), [](double x) { return x >= 0 && x <= 1; })) {
    throw std::runtime_error(
        fmt::format("'{}' proposed no points, or points outside the unit cube", plugin.name()));
  }
}

void require_feasible(const Matrix& points, const InputSpace& space, const PluginInstance& plugin) {
  require_in_cube(points, plugin);
  if (std::ranges::any_of(space.violation(points), [](double by) { return by > 0; })) {
    throw std::runtime_error(
        fmt::format("'{}' proposed a point that breaks a constraint", plugin.name()));
  }
}

winnow_question question_about(const SpaceView& view, std::size_t count, std::uint64_t seed) {
  winnow_question question{};
  question.size = sizeof question;
  question.space = view.get();
  question.count = count;
  question.seed = seed;
  question.extension = view.get()->extension;
  return question;
}

Proposal ask(const PluginInstance& acquisition, const InputSpace& space,
             const winnow_question& question, const NoteTaker& notes) {
  Proposal proposal{Matrix(0, space.dimension())};
  const winnow_points collector = collector_into(proposal);
  acquisition.call([&](const winnow_sink* error) {
    return acquisition.functions<winnow_acquisition>().ask(acquisition.self(), &question,
                                                           &collector, notes.notes(), error);
  });
  if (!proposal.points.empty()) require_feasible(proposal.points, space, acquisition);
  return proposal;
}

/// Lets a plugin call a score function. Any exception is held here until the plugin has returned.
struct ScoreCallback {
  const ScoreFunction& score;
  std::size_t dimension;
  std::exception_ptr problem{};
  std::mutex mutex{};

  static winnow_status call(void* context, std::size_t count, const double* points, double ceiling,
                            double* scores) {
    auto& self = *static_cast<ScoreCallback*>(context);
    try {
      std::ranges::copy(self.score(Matrix::copy_of(points, count, self.dimension), ceiling),
                        scores);
      return WINNOW_OK;
    } catch (...) {
      const std::lock_guard lock(self.mutex);
      self.problem = std::current_exception();
      return WINNOW_FAILED;
    }
  }
};

}  // namespace

Matrix generate_design(const PluginInstance& design, const InputSpace& space, std::size_t count,
                       std::uint64_t seed) {
  require_storable(count, space.all().size(), static_cast<double>(count));
  const SpaceView view(space);
  Proposal proposal{Matrix(0, space.dimension())};
  const winnow_points collector = collector_into(proposal);
  design.call([&](const winnow_sink* error) {
    return design.functions<winnow_design>().generate(design.self(), view.get(), count, seed,
                                                      &collector, error);
  });
  require_feasible(proposal.points, space, design);
  return proposal.points;
}

RegionSample sample_region(const PluginInstance& acquisition, const InputSpace& space,
                           const RegionRequest& request) {
  const SpaceView view(space);
  const RegionSample cube;
  const RegionSample& start = request.start != nullptr ? *request.start : cube;
  ScoreCallback callback{request.score, space.dimension()};
  const winnow_region region{sizeof region,       &callback,           ScoreCallback::call,
                             start.points.rows(), start.points.data(), start.level,
                             start.volume,        request.least_volume};
  winnow_question question = question_about(view, request.count, request.seed);
  question.region = &region;

  Proposal proposal{Matrix(0, space.dimension())};
  const winnow_points collector = collector_into(proposal);
  Json notes = Json::object();
  const NoteTaker taker(notes);
  acquisition.call([&](const winnow_sink* error) {
    const winnow_status status = acquisition.functions<winnow_acquisition>().ask(
        acquisition.self(), &question, &collector, taker.notes(), error);
    if (callback.problem) std::rethrow_exception(callback.problem);
    return status;
  });
  RegionSample sample{std::move(proposal.points)};
  require_in_cube(sample.points, acquisition);
  sample.level = notes.value(WINNOW_NOTE_LEVEL, 1.0);
  sample.volume = notes.value(WINNOW_NOTE_VOLUME, std::nan(""));
  sample.log_volume_se = std::hypot(start.log_volume_se, notes.value(WINNOW_NOTE_VOLUME_SE, 0.0));
  return sample;
}

void tell(const PluginInstance& acquisition, const Runs& runs) {
  const auto function = acquisition.functions<winnow_acquisition>().tell;
  const winnow_runs view = runs.view();
  if (function != nullptr)
    acquisition.call([&](auto* error) { return function(acquisition.self(), &view, error); });
}

Matrix ask_for_points(const PluginInstance& acquisition, const InputSpace& space, std::size_t count,
                      std::uint64_t seed, const NoteTaker& notes) {
  const SpaceView view(space);
  return ask(acquisition, space, question_about(view, count, seed), notes).points;
}

Proposal ask_for_runs(const PluginInstance& acquisition, const InputSpace& space,
                      const RunRequest& request, const NoteTaker& notes, std::string& state) {
  const auto functions = acquisition.functions<winnow_acquisition>();
  void* const self = acquisition.self();
  const bool loads = functions.load != nullptr && !state.empty();
  if (loads) {
    acquisition.call(
        [&](auto* error) { return functions.load(self, state.data(), state.size(), error); });
  }
  for (const Runs& batch : loads ? request.batches.last(1) : request.batches)
    tell(acquisition, batch);

  const SpaceView view(space);
  winnow_question question = question_about(view, request.count, request.seed);
  question.emulator = &request.fit.functions();
  question.fit = request.fit.handle();
  question.output_count = request.fit.outputs();
  question.se_thresholds = request.se_thresholds.data();
  question.range_thresholds = request.range_thresholds.data();
  question.objective_count = request.objectives;
  Proposal proposal = ask(acquisition, space, question, notes);

  state.clear();
  const winnow_sink sink = sink_into(state);
  if (functions.save != nullptr)
    acquisition.call([&](auto* error) { return functions.save(self, &sink, error); });
  return proposal;
}

}  // namespace winnow
