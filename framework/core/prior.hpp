#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace winnow {

/// What is believed of an input before any run, in its own units. It is cut to the input's range.
struct Prior {
  /// `flat` is uniform on the input's own scale, linear or log.
  enum Kind : std::uint8_t { flat, uniform, log_uniform, normal, log_normal, beta, gamma };
  static constexpr std::array<std::string_view, 7> names{
      "flat", "uniform", "log_uniform", "normal", "log_normal", "beta", "gamma"};

  Kind kind = flat;
  /// Mean and sd (of the logarithm, for log_normal); alpha and beta; or shape and scale.
  double first = 0, second = 0;
  /// The stretch of values that it is cut to. A beta distribution is spread over this.
  double lower = 0, upper = 1;

  /// The share of the distribution that the cut keeps.
  double kept() const;
  /// These three are of the cut distribution. The last is up to a constant.
  double share_below(double value) const;
  double quantile(double share) const;
  double log_density(double value) const;

  double uncut_quantile(double share) const;

  /// For normal and log_normal: between a value and its number of sds from the mean.
  double score_of(double value) const;
  double value_at(double score) const;

 private:
  double uncut_share_below(double value) const;
};

}  // namespace winnow
