#include "numerics/optimisation/newton.hpp"

#include <algorithm>
#include <cmath>

#include <deque>
#include <utility>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// A step that minimises a quadratic model within a box.
class BoxedStep {
 public:
  BoxedStep(const Slopes& at, std::span<const double> x, std::span<const double> lower,
            std::span<const double> upper, double radius)
      : curvature_(at.curvature), gradient_(at.gradient), move_(x.size()) {
    for (std::size_t k = 0; k < x.size(); ++k) {
      least_.push_back(std::max(-radius, lower[k] - x[k]));
      most_.push_back(std::min(radius, upper[k] - x[k]));
      curvature_(k, k) += 1e-9 * (1 + curvature_(k, k));
    }
    // Coordinate descent finds the active bounds. A linear solve then follows the valleys in which
    // coordinate descent is slow.
    for (int round = 0; round < 30; ++round) {
      const double before = promised_;
      for (int sweep = 0; sweep < 3; ++sweep) {
        for (std::size_t k = 0; k < x.size(); ++k) shift(k, -gradient_[k] / curvature_(k, k));
      }
      solve_inside();
      if (!(promised_ - before > 1e-3 * promised_)) break;
    }
  }

  const std::vector<double>& move() const { return move_; }
  double promised() const { return promised_; }
  double length() const { return std::max(std::ranges::max(move_), -std::ranges::min(move_)); }

 private:
  void shift(std::size_t k, double wanted) {
    const double target = std::clamp(move_[k] + wanted, least_[k], most_[k]);
    const double change = target - std::exchange(move_[k], target);
    promised_ -= change * (gradient_[k] + curvature_(k, k) * change / 2);
    for (std::size_t j = 0; j < move_.size(); ++j) gradient_[j] += change * curvature_(k, j);
  }

  /// Takes Newton's step in the free coordinates, as far as the first bound that it meets.
  void solve_inside() {
    const std::vector<std::size_t> inside = indices_where(
        move_.size(), [&](std::size_t k) { return move_[k] != least_[k] && move_[k] != most_[k]; });
    const Cholesky factor(to_eigen(curvature_)(inside, inside));
    if (inside.empty() || !factor.positive) return;
    const VectorXd way = -factor.solve(VectorXd(to_eigen(gradient_)(inside)));
    double share = 1;
    for (Index i = 0; i < way.size(); ++i) {
      const std::size_t k = inside[i];
      if (way[i] != 0)
        share = std::min(share, ((way[i] > 0 ? most_ : least_)[k] - move_[k]) / way[i]);
    }
    for (Index i = 0; i < way.size(); ++i) shift(inside[i], share * way[i]);
  }

  Matrix curvature_;
  std::vector<double> gradient_, move_, least_, most_;
  double promised_ = 0;
};

struct Secant {
  VectorXd move, change;  ///< of the gradient
};

/// BFGS updates, which make the curvature along recent moves agree with what was seen on them.
void match_secants(Matrix& curvature, const std::deque<Secant>& secants) {
  MatrixXd matched = to_eigen(curvature);
  for (const auto& [move, seen] : secants) {
    const VectorXd expected = matched * move;
    if (!(expected.dot(move) > 0 && seen.dot(move) > 0.1 * expected.dot(move))) continue;
    matched += seen * seen.transpose() / seen.dot(move) -
               expected * expected.transpose() / expected.dot(move);
  }
  curvature = to_table(matched);
}

}  // namespace

Minimum minimise_curved(const CurvedObjective& objective, std::vector<double> start,
                        const std::vector<double>& lower, const std::vector<double>& upper,
                        int most_steps, double tolerance, double to_beat) {
  constexpr double largest_radius = 2;  // of the trust region, in which 1 is a large step
  constexpr std::size_t memory = 20;    // the number of recent steps that correct the curvature
  // The gain still to come is taken as this multiple of the last gain. That is generous, because
  // gains mostly shrink by half or more at each step.
  constexpr double gains_to_come = 4;
  for (std::size_t k = 0; k < start.size(); ++k)
    start[k] = std::clamp(start[k], lower[k], upper[k]);
  Minimum best{start, objective.value(start)};
  if (!std::isfinite(best.value)) return best;
  Slopes slopes = objective.slopes();
  std::deque<Secant> secants;
  double radius = 1;
  for (int count = 0; count < most_steps; ++count) {
    const BoxedStep step(slopes, best.x, lower, upper, radius);
    if (!(step.promised() > tolerance / 4)) break;
    std::vector<double> x = best.x;
    for (std::size_t k = 0; k < x.size(); ++k) x[k] += step.move()[k];
    const double value = objective.value(x);
    const double gained = best.value - value;
    const bool as_promised = gained > 0.7 * step.promised();
    const bool held_back = as_promised && radius < 0.5 && step.length() == radius;
    if (as_promised) radius = std::min(2 * radius, largest_radius);
    if (!(gained > 0.25 * step.promised())) radius = step.length() / 2.5;
    if (!(gained > 0)) continue;
    best = {std::move(x), value};
    const double pace = std::max(gained, step.promised());
    const bool hopeless = count > 0 && value - gains_to_come * pace > to_beat;
    if ((pace < tolerance || hopeless) && !held_back) break;

    const VectorXd before = to_eigen(slopes.gradient);
    slopes = objective.slopes();
    secants.push_back({to_eigen(step.move()), to_eigen(slopes.gradient) - before});
    if (secants.size() > memory) secants.pop_front();
    if (step.length() > 1) secants.clear();  // too far for one curvature to hold
    match_secants(slopes.curvature, secants);
  }
  return best;
}

}  // namespace winnow
