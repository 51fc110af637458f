#pragma once

#include <limits>
#include <vector>

#include "core/input_space.hpp"
#include "methods/history_matching/region/implausibility.hpp"
#include "runtime/emulation/failure_map.hpp"
#include "runtime/host/proposers.hpp"

namespace winnow::history_matching {

/// The points that meet the constraints and pass every test that still stands.
class Region {
 public:
  struct Member {
    std::size_t wave;
    ImplausibilityTest test;
    double leniency = 1;  ///< multiplies its cutoffs
  };

  using Measure = std::function<std::vector<double>(const ImplausibilityTable&)>;

  Region(const InputSpace& space, Host host) : space_(&space), host_(host) {}

  /// Oldest first.
  std::vector<Member> members;
  /// The part where runs mostly fail is ruled out, as if by a constraint.
  std::optional<FailureMap> failures;

  const InputSpace& space() const { return *space_; }
  const Host& host() const { return host_; }
  const ImplausibilityTest& newest() const { return members.back().test; }

  /// Each point's largest score over the tests: at most 1 inside, and inexact above the ceiling.
  std::vector<double> scores(const Matrix& points,
                             double ceiling = std::numeric_limits<double>::infinity()) const;
  /// Applies `values` to the newest test's terms where the score is at most `level`; else infinity.
  std::vector<double> where_within(double level, const Matrix& points, const Measure& values) const;

  /// Applies `values` to the newest test's terms, capped at `top`. A point that a constraint or an
  /// earlier test rules out gets `top` times that score, which guides a sampler to the region.
  std::vector<double> guarded(const Matrix& points, double ceiling, double top,
                              const Measure& values) const;

  /// The part of the region that also meets lower cutoffs, for a sampler that starts in the region.
  ScoreFunction within(const Cutoffs& lower) const;

  /// The set with scores of at most `level`, for a sampler.
  ScoreFunction below(double level = 1) const;

  /// A score above this marks a point that breaks a constraint or lies where runs fail.
  static constexpr double infeasible = 1e30;

 private:
  /// Applies `values` to blocks of the points in parallel, after snapping their integer inputs.
  std::vector<double> by_block(
      const Matrix& points, const std::function<std::vector<double>(const Matrix&)>& values) const;
  /// 0 for a point that meets the constraints, and lies where runs do not fail.
  std::vector<double> infeasibilities(const Matrix& points) const;
  /// Makes a value infinite where a constraint or an earlier test gives a score above `level`.
  /// Values above the ceiling are left as they are.
  std::vector<double> unless_ruled_out(const Matrix& points, double level,
                                       std::vector<double> values, double ceiling) const;
  /// Raises the scores by the constraints, and by the first `tests` members, which are the oldest.
  void raise_scores(const Matrix& points, std::size_t tests, double ceiling,
                    std::span<double> scores) const;

  const InputSpace* space_;
  Host host_;
};

}  // namespace winnow::history_matching
