#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace winnow {

struct WeightedNormal {
  double weight, mean, sd;
};

/// The prior distribution of an input, in its own units, truncated to the input's range.
struct Prior {
  /// `flat` is uniform on the input's own scale, linear or log. The mixtures are of normals, for
  /// the value or its logarithm.
  enum Kind : std::uint8_t {
    flat,
    uniform,
    log_uniform,
    normal,
    log_normal,
    beta,
    gamma,
    inverse_gamma,
    student,
    triangular,
    mixture,
    log_mixture
  };
  static constexpr std::array<std::string_view, 12> names{
      "flat",  "uniform",       "log_uniform", "normal",     "log_normal", "beta",
      "gamma", "inverse_gamma", "student",     "triangular", "mixture",    "log_mixture"};

  Kind kind = flat;
  /// Mean and sd (of the logarithm, for log_normal); centre and scale; alpha and beta; shape and
  /// scale; or a triangle's mode.
  double first = 0, second = 0;
  /// The limits of the truncation. A beta or a triangular distribution is stretched to span them.
  double lower = 0, upper = 1;
  double third = 0;  ///< a Student's degrees of freedom
  std::vector<WeightedNormal> parts{};

  /// Whether it has no scale but that of its limits.
  bool spans_limits() const { return kind <= log_uniform || kind == beta || kind == triangular; }
  /// Whether its numbers make a distribution.
  bool is_proper() const;

  /// The share of the distribution that lies within those limits.
  double kept() const;
  /// The CDF, quantile and log density (up to a constant) of the truncated distribution.
  double share_below(double value) const;
  double quantile(double share) const;
  double log_density(double value) const;
  /// The log density with its constant, which matters where the prior's numbers are other inputs.
  double whole_log_density(double value) const;

  double uncut_quantile(double share) const;

  /// For normal and log_normal priors, these convert between a value and its z-score.
  double score_of(double value) const;
  double value_at(double score) const;

 private:
  double uncut_share_below(double value) const;
  double log_constant() const;
};

}  // namespace winnow
