#pragma once

#include "runtime/inference/prior_cube.hpp"

namespace winnow::posterior {

/// Coordinates of the prior's cube in which a posterior is nearer to normal, and each prior's sd is
/// about 1. An input with a prior is placed by its normal score. With logs, a positive one with a
/// flat prior is placed by its logarithm, which straightens the ridge of a product or a ratio.
class Chart {
 public:
  Chart(const PriorCube& cube, bool with_logs);
  /// Whether logs would change anything.
  static bool offers_logs(const PriorCube& cube);

  const PriorCube& cube() const { return *cube_; }
  std::size_t dimension() const { return axes_.size(); }
  Matrix places(Matrix cube_points) const;
  Matrix cube_points(Matrix places) const;
  /// Minus the log of the prior's density at a place, less a constant that all charts share.
  double prior_energy(std::span<const double> place) const;
  double lowest(std::size_t k) const;
  double highest(std::size_t k) const;
  /// Whether the prior is normal along this axis, rather than bounded.
  bool is_normal(std::size_t k) const { return axes_[k].kind == Axis::normal_score; }

  bool is_discrete(std::size_t k) const { return input(k).levels() > 0; }
  /// Whether its values are choices, which say nothing of each other.
  bool is_unordered(std::size_t k) const;
  /// For a discrete input, the middle of the stretch that gives the same value, and its width.
  double cell_middle(std::size_t k, double place) const;
  double cell_width(std::size_t k, double place) const;
  /// The middles of the cells one move away: every other choice, or the next whole numbers.
  std::vector<double> cells_beside(std::size_t k, double place) const;

  /// What an emulator sees of these scores: no input that only the observations use, and an
  /// indicator for each value of an unordered input.
  Matrix features(const Matrix& scores) const;

 private:
  struct Axis {
    enum Kind : std::uint8_t { plain, log, normal_score } kind = plain;
    /// If it is above 0, a position u in the range has a value in proportion to u + offset.
    double offset = 0;
    /// The log of the ratio of its ends, and of how much denser the prior is at the lower end than
    /// it would be with no logs.
    double log_length = 0, log_slope = 0;
  };
  const InputRange& input(std::size_t k) const { return cube_->by_prior().varied()[k]; }

  const PriorCube* cube_;
  std::vector<Axis> axes_;
};

}  // namespace winnow::posterior
