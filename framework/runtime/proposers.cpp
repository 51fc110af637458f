#include "runtime/proposers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <nlohmann/json.hpp>

namespace winnow {
namespace {

/// The input space as plugins see it.
class SpaceView {
 public:
  explicit SpaceView(const InputSpace& space) : space_(space), half_spaces_(space.half_spaces()) {
    for (const InputRange& input : space.varied()) {
      levels_.push_back(input.integer ? std::llround(input.upper - input.lower) + 1 : 0);
    }
    view_ = {sizeof view_,
             this,
             space.dimension(),
             levels_.data(),
             snap,
             space.constraints().empty() ? nullptr : violation,
             [](void* /*context*/, const char* /*id*/) -> const void* { return nullptr; },
             half_spaces_.rows(),
             half_spaces_.data(),
             from_linear};
  }

  const winnow_space* get() const { return &view_; }

 private:
  static void snap(void* context, std::size_t count, double* points) {
    const InputSpace& space = static_cast<SpaceView*>(context)->space_;
    for (std::size_t i = 0; i < count; ++i) {
      space.snap({points + i * space.dimension(), space.dimension()});
    }
  }
  static void violation(void* context, std::size_t count, const double* points, double* result) {
    const InputSpace& space = static_cast<SpaceView*>(context)->space_;
    std::ranges::copy(space.violation(Matrix::copy_of(points, count, space.dimension())), result);
  }
  static void from_linear(void* context, std::size_t count, double* points) {
    const InputSpace& space = static_cast<SpaceView*>(context)->space_;
    for (std::size_t i = 0; i < count * space.dimension(); ++i) {
      const InputRange& input = space.varied()[i % space.dimension()];
      if (!input.log && !input.integer) continue;
      points[i] =
          std::clamp(input.to_unit(std::lerp(input.lower, input.upper, points[i])), 0.0, 1.0);
    }
  }

  const InputSpace& space_;
  Matrix half_spaces_;
  std::vector<std::uint64_t> levels_;
  winnow_space view_{};
};

winnow_points collector_into(Matrix& points) {
  return {sizeof(winnow_points), &points,
          [](void* context, std::size_t count, const double* added, const std::uint64_t*) {
            Matrix& all = *static_cast<Matrix*>(context);
            for (std::size_t i = 0; i < count; ++i) {
              all.add_row({added + i * all.columns(), all.columns()});
            }
          }};
}

void require_in_cube(const Matrix& points, const Instance& plugin) {
  if (points.empty() ||
      !std::ranges::all_of(points.values(), [](double x) { return x >= 0 && x <= 1; })) {
    throw std::runtime_error(
        fmt::format("'{}' proposed no points, or points outside the unit cube", plugin.name()));
  }
}

/// Lets a plugin call a score function, whose exceptions wait here until the plugin has returned.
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

Matrix generate_design(const Instance& design, const InputSpace& space, std::size_t count,
                       std::uint64_t seed) {
  const SpaceView view(space);
  Matrix points(0, space.dimension());
  const winnow_points collector = collector_into(points);
  design.call([&](const winnow_sink* error) {
    return design.functions<winnow_design>().generate(design.self(), view.get(), count, seed,
                                                      &collector, error);
  });
  require_in_cube(points, design);
  if (std::ranges::any_of(space.violation(points), [](double by) { return by > 0; })) {
    throw std::runtime_error(
        fmt::format("design '{}' proposed a point that breaks a constraint", design.name()));
  }
  return points;
}

RegionSample sample_region(const Instance& acquisition, const InputSpace& space,
                           const RegionRequest& request) {
  const SpaceView view(space);
  const RegionSample cube;
  const RegionSample& start = request.start != nullptr ? *request.start : cube;
  ScoreCallback callback{request.score, space.dimension()};
  const winnow_region region{sizeof region,       &callback,           ScoreCallback::call,
                             start.points.rows(), start.points.data(), start.level,
                             start.volume,        request.least_volume};
  winnow_question question{};
  question.size = sizeof question;
  question.space = view.get();
  question.count = request.count;
  question.seed = request.seed;
  question.region = &region;
  question.extension = view.get()->extension;

  RegionSample sample{Matrix(0, space.dimension())};
  const winnow_points collector = collector_into(sample.points);
  Json notes = Json::object();
  const NoteTaker taker(notes);
  acquisition.call([&](const winnow_sink* error) {
    const winnow_status status = acquisition.functions<winnow_acquisition>().ask(
        acquisition.self(), &question, &collector, taker.notes(), error);
    if (callback.problem) std::rethrow_exception(callback.problem);
    return status;
  });
  require_in_cube(sample.points, acquisition);
  sample.level = notes.value(WINNOW_NOTE_LEVEL, 1.0);
  sample.volume = notes.value(WINNOW_NOTE_VOLUME, std::nan(""));
  sample.log_volume_se = std::hypot(start.log_volume_se, notes.value(WINNOW_NOTE_VOLUME_SE, 0.0));
  return sample;
}

}  // namespace winnow
