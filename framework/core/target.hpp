#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/input_space.hpp"

namespace winnow {

/// How an observation scatters around what one run gives. docs/observations.md has the formulas.
enum class ErrorModel : std::uint8_t {
  normal,
  log_normal,
  poisson,
  negative_binomial,
  binomial,
  student,
  beta_binomial
};
inline constexpr std::array error_model_names{
    "normal", "log_normal", "poisson", "negative_binomial", "binomial", "student", "beta_binomial"};

/// An observation's error as a two-piece normal: its sd for outputs below it, and for those above.
struct TwoSds {
  double below = 0, above = 0;
};

/// Beyond this a negative binomial is a Poisson to six digits, and its terms would cancel.
inline constexpr double largest_dispersion = 1e8;

/// An observation that one output should match.
struct Target {
  enum Side : char { both, at_least, at_most };

  std::string name;
  std::size_t column = 0;  ///< among the outputs
  double value = 0;        ///< the observation or the bound; for a binomial, count / trials
  double sd = 0;           ///< of the observation; the mean of the two, if its sides differ
  Side side = both;
  std::optional<double> discrepancy_sd{};  ///< if the user states it for this target

  std::string series{};  ///< if it is a time of one
  ErrorModel likelihood = ErrorModel::normal;
  double parameter = 0;           ///< of the likelihood: sd, sdlog, dispersion or trials
  std::string parameter_input{};  ///< the input that stands for it, if one does
  std::optional<TwoSds> lopsided{};
  /// The share of the value that `discrepancy_sd` was given as, if it was. It is not stored.
  std::optional<double> discrepancy_relative{};

  double shape = 0;  ///< a Student's degrees of freedom, or a beta-binomial's trials

  /// 0 unless the observation is a count out of some.
  double trials() const {
    return likelihood == ErrorModel::binomial        ? parameter
           : likelihood == ErrorModel::beta_binomial ? shape
                                                     : 0;
  }
  /// What the observed number is divided by to be on the scale of its output.
  double denominator() const { return trials() > 0 ? trials() : 1; }
  /// The value as it was written, which for a binomial is its count.
  double observed() const { return trials() > 0 ? std::round(value * trials()) : value; }

  /// Works out the sds. For a count they put an implausibility of 3 at the very outputs under
  /// which the count is as far in a tail as 3 sds are for a normal. So a count of 0 allows a
  /// Poisson mean of up to 6.6.
  void settle(const InputSpace& space);

  /// How far y is from the observation; 0 on the allowed side of a bound.
  double miss(double y) const {
    const double gap = y - value;
    return (side == at_least && gap > 0) || (side == at_most && gap < 0) ? 0 : gap;
  }

  /// Vo, for an output of y at a point of the unit cube.
  double variance(double y, std::span<const double> point) const {
    if (!lopsided) return sd * sd;
    const TwoSds sds = by_input.empty() ? *lopsided : sds_at(point[input_axis]);
    return y < value ? sds.below * sds.below : sds.above * sds.above;
  }

  /// The likelihood's parameter at a point of the unit cube, since an input may stand for it.
  double parameter_at(std::span<const double> point) const;
  TwoSds sds_at(double position) const;

  /// With a parameter that varies: its place among the varied inputs, its range, and the sds at
  /// even steps along it.
  std::size_t input_axis = 0;
  InputRange input_range{};
  std::vector<TwoSds> by_input{};
};

}  // namespace winnow
