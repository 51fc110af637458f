#pragma once

#include "numerics/sampling/proposal_mixture.hpp"

namespace winnow {

/// Proposes points of the unit cube, from a mixture over the cube itself or over its probits.
/// Probits suit inputs that are loosely bound, but they stretch the ends of a thin ridge until no
/// proposal reaches them.
class CubeMixture {
 public:
  /// The first fit tries both, and keeps the one under which the points are likelier. Later fits
  /// keep to that choice, since among many inputs a fit costs as much as several sweeps.
  void fit(const Matrix& points, const Matrix& probits, const Host& host, Random& random);
  void clear() { mixture_ = {}; }

  bool empty() const { return mixture_.empty(); }
  bool in_probits() const { return in_probits_; }

  /// Moves places within the mixture, and turns them into points. It adds the log of the proposal's
  /// factor in the acceptance ratio to each slack, or −∞ if the move cannot be made.
  void propose(double step, Matrix& places, std::span<double> slack, Random& random) const;
  /// Makes `count` independent draws, and returns those in the cube with their log densities.
  std::pair<Matrix, std::vector<double>> draw(std::size_t count, std::size_t dimension,
                                              Random& random) const;

 private:
  /// What turns a log density of places into one of points.
  double log_stretch(std::span<const double> place) const;

  ProposalMixture mixture_;
  bool in_probits_ = false, has_chosen_ = false;
};

}  // namespace winnow
