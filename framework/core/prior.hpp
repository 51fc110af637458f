#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace winnow {

/// The prior distribution of an input, in its own units, truncated to the input's range.
struct Prior {
  /// `flat` is uniform on the input's own scale, linear or log.
  enum Kind : std::uint8_t { flat, uniform, log_uniform, normal, log_normal, beta, gamma };
  static constexpr std::array<std::string_view, 7> names{
      "flat", "uniform", "log_uniform", "normal", "log_normal", "beta", "gamma"};

  Kind kind = flat;
  /// Mean and sd (of the logarithm, for log_normal); alpha and beta; or shape and scale.
  double first = 0, second = 0;
  /// The limits of the truncation. A beta distribution is stretched to span them.
  double lower = 0, upper = 1;

  /// The share of the distribution that lies within those limits.
  double kept() const;
  /// The CDF, quantile and log density (up to a constant) of the truncated distribution.
  double share_below(double value) const;
  double quantile(double share) const;
  double log_density(double value) const;

  double uncut_quantile(double share) const;

  /// For normal and log_normal priors, these convert between a value and its z-score.
  double score_of(double value) const;
  double value_at(double score) const;

 private:
  double uncut_share_below(double value) const;
};

}  // namespace winnow
