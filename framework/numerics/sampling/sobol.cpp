#include "numerics/sampling/sobol.hpp"

#include <bit>
#include <boost/random/sobol.hpp>

namespace winnow {
namespace {

/// Flips each leading digit by a hash of the digits before it, and draws the rest afresh.
double scramble(std::uint64_t digits, int depth, std::uint64_t seed) {
  std::uint64_t prefix = 1;
  std::uint64_t result = 0;
  for (int place = 63; place > 63 - depth; --place) {
    const std::uint64_t digit = (digits >> place) & 1U;
    result |= (digit ^ (mix(seed, prefix) & 1U)) << place;
    prefix = 2 * prefix + digit;
  }
  result |= mix(seed, prefix) >> depth;
  return (static_cast<double>(result >> 12U) + 0.5) * 0x1p-52;
}

}  // namespace

Matrix sobol_points(std::size_t count, std::size_t dimension, Random& random) {
  boost::random::sobol sequence(dimension);
  const std::uint64_t seed = random();
  const auto depth = static_cast<int>(std::bit_width(count));
  Matrix points(count, dimension);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t k = 0; k < dimension; ++k) {
      points(i, k) =
          scramble(i > 0 ? sequence() : 0, depth, mix(seed, k));  // Boost skips the origin
    }
  }
  return points;
}

}  // namespace winnow
