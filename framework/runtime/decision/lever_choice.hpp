// What a search reads off its last emulator. Points are of the levers' unit cube.
#pragma once

#include "runtime/decision/decision.hpp"
#include "runtime/decision/lever_emulator.hpp"
#include "runtime/host/space_view.hpp"

namespace winnow::decision {

class LeverChoice {
 public:
  /// A choice must meet each limit by `margin` of the emulator's sds, if any point does.
  LeverChoice(const LeverEmulator& emulator, const InputSpace& levers, double margin,
              std::uint64_t seed);

  Matrix best();
  /// Points that no other beats in both objectives, spread evenly from one end to the other.
  Matrix front(std::size_t count);

  /// For each lever, its range over the allowed points that cannot be told from the best one, or
  /// that lose less than `tolerance`.
  std::vector<Interval> as_good_as(const Matrix& best, double tolerance);
  std::vector<LeverProfile> profiles_through(const Matrix& best) const;
  /// Points that are likely to meet the limits, spread over all such and beginning with `best`.
  Matrix allowed_points(const Matrix& best, std::size_t count) const;

 private:
  using Merit = std::function<double(const Prediction&, std::size_t row)>;
  /// The allowed point with the most merit, or else the one that breaks the limits least.
  Matrix climb_to(const Merit& merit);
  std::vector<bool> are_as_good(const Matrix& points, const Matrix& best, double tolerance) const;

  const LeverEmulator& emulator_;
  const InputSpace& levers_;
  SpaceView view_;
  double margin_;
  Random random_;
  Matrix pool_;
  Prediction of_pool_;
};

}  // namespace winnow::decision
