#pragma once

#include <winnow/abi.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace winnow {

/// The working scale of an output: an increasing function of it, on which an emulator predicts.
struct Scale {
  enum Kind : std::int32_t {
    identity = WINNOW_SCALE_IDENTITY,
    sqrt = WINNOW_SCALE_SQRT,
    log = WINNOW_SCALE_LOG,
    logit = WINNOW_SCALE_LOGIT
  };
  Kind kind = identity;
  double lower = 0;
  double upper = 1;

  /// Whether `forward` is finite at y.
  bool holds(double y) const {
    return kind == identity ||
           (kind == sqrt ? y >= lower : y > lower && (kind == log || y < upper));
  }

  double forward(double y) const {
    if (kind == identity) return y;
    if (kind == sqrt) return std::sqrt(y - lower);
    return std::log(kind == log ? y - lower : (y - lower) / (upper - y));
  }

  double back(double t) const {
    if (kind == identity) return t;
    if (kind == sqrt) return lower + (t > 0 ? t * t : 0);
    if (kind == log) return lower + std::exp(std::min(t, 300.0));
    return lower + (upper - lower) / (1 + std::exp(-t));
  }

  /// The derivative of `back`, at the output value y.
  double slope(double y) const {
    if (kind == identity) return 1;
    if (kind == sqrt) return 2 * std::sqrt(y - lower);
    return kind == log ? y - lower : (y - lower) * (upper - y) / (upper - lower);
  }

  const char* name() const {
    return kind == identity ? "none" : kind == sqrt ? "sqrt" : kind == log ? "log" : "logit";
  }
};

}  // namespace winnow
