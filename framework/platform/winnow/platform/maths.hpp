#pragma once

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <winnow/platform/fallbacks.hpp>

namespace winnow::platform {

/// The logarithm of the gamma function. `std::lgamma` writes its sign to a global, and so is not
/// safe on several threads.
inline double log_gamma(double x) {
#ifdef __linux__
  if (int sign = 0; !posix_only()) return lgamma_r(x, &sign);
#endif
  using namespace boost::math::policies;
  if (x == 0) return HUGE_VAL;
  return boost::math::lgamma(x, policy<domain_error<ignore_error>, pole_error<ignore_error>,
                                       overflow_error<ignore_error>, promote_double<false>>());
}

}  // namespace winnow::platform
