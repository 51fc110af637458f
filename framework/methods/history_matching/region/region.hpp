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
  /// Its failing part is ruled out, as by a constraint.
  std::optional<FailureMap> failures;

  const InputSpace& space() const { return *space_; }
  const Host& host() const { return host_; }
  const ImplausibilityTest& newest() const { return members.back().test; }

  /// The largest score over the tests: at most 1 inside. One above the ceiling is not exact.
  std::vector<double> scores(const Matrix& points,
                             double ceiling = std::numeric_limits<double>::infinity()) const;
  /// Where the score is at most `level`, `values` of the newest test's terms; else infinity.
  std::vector<double> where_within(double level, const Matrix& points, const Measure& values) const;

  /// `values` of the newest test's terms, up to `top`. Where the constraints or an earlier
  /// test rule out, `top` times their score, which still leads toward the region.
  std::vector<double> guarded(const Matrix& points, double ceiling, double top,
                              const Measure& values) const;

  /// The part of the region that also meets lower cutoffs, for a sampler that starts in the region.
  ScoreFunction within(const Cutoffs& lower) const;

  /// The set with scores of at most `level`, for a sampler.
  ScoreFunction below(double level = 1) const;

  /// Any score above this belongs to a point that breaks a constraint.
  static constexpr double infeasible = 1e30;

 private:
  /// `values` of each block of the points, with its integer inputs snapped, on all threads.
  std::vector<double> by_block(
      const Matrix& points, const std::function<std::vector<double>(const Matrix&)>& values) const;
  void raise_scores(const Matrix& points, std::size_t tests, double ceiling,
                    std::span<double> scores) const;

  const InputSpace* space_;
  Host host_;
};

}  // namespace winnow::history_matching
