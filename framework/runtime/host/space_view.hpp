#pragma once

#include <algorithm>
#include <cmath>
#include <winnow/space.hpp>

#include "core/input_space.hpp"

namespace winnow {

/// The input space as plugins see it.
class SpaceView {
 public:
  explicit SpaceView(const InputSpace& space) : space_(space), half_spaces_(space.half_spaces()) {
    for (const InputRange& input : space.varied()) {
      levels_.push_back(input.levels());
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

  SpaceView(const SpaceView&) = delete;
  SpaceView& operator=(const SpaceView&) = delete;

  const winnow_space* get() const { return &view_; }
  Space space() const { return Space(view_); }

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
      if (!input.log && input.levels() == 0 && !input.by_prior) continue;
      points[i] =
          std::clamp(input.to_unit(std::lerp(input.lower, input.upper, points[i])), 0.0, 1.0);
    }
  }

  const InputSpace& space_;
  Matrix half_spaces_;
  std::vector<std::uint64_t> levels_;
  winnow_space view_{};
};

}  // namespace winnow
