#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <random>
#include <utility>

namespace winnow {

/// A well-mixed 64-bit value from a seed and a key (the SplitMix64 finaliser).
constexpr std::uint64_t mix(std::uint64_t seed, std::uint64_t key) {
  const auto scramble = [](std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31U);
  };
  constexpr std::uint64_t golden = 0x9e3779b97f4a7c15ULL;
  return scramble(scramble(seed + golden) + golden * (key + 1));
}

/// A random stream: xoshiro256++ (Blackman and Vigna 2021). It is also an engine for the
/// distributions of <random> and Boost.Random.
class Random {
 public:
  using result_type = std::uint64_t;

  explicit Random(std::uint64_t seed)
      : state_{mix(seed, 0), mix(seed, 1), mix(seed, 2), mix(seed, 3)} {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }

  result_type operator()() {
    auto& [a, b, c, d] = state_;
    const result_type result = std::rotl(a + d, 23) + a;
    const result_type shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return result;
  }

  /// Uniform on (0, 1); never either end.
  double uniform() {
    return (static_cast<double>(static_cast<std::int64_t>((*this)() >> 12U)) + 0.5) * 0x1p-52;
  }
  double uniform(double lower, double upper) { return lower + (upper - lower) * uniform(); }

  /// Uniform on 0 ... count - 1.
  std::size_t below(std::size_t count) {
    __extension__ using Wide = unsigned __int128;
    return static_cast<std::size_t>((static_cast<Wide>((*this)()) * count) >> 64U);
  }

  bool chance(double probability) { return uniform() < probability; }
  double exponential(double rate = 1) { return -std::log(uniform()) / rate; }

  double normal(double mean = 0, double sd = 1) {
    const double radius = std::sqrt(2 * exponential());
    return mean + sd * radius * std::cos(2 * std::numbers::pi * uniform());
  }

  double gamma(double shape, double scale = 1) {
    return std::gamma_distribution<double>(shape, scale)(*this);
  }
  long poisson(double mean) { return mean > 0 ? std::poisson_distribution<long>(mean)(*this) : 0; }
  long binomial(long trials, double probability) {
    return std::binomial_distribution<long>(trials, probability)(*this);
  }

  template <class Range>
  void shuffle(Range& items) {
    for (std::size_t left = items.size(); left > 1; --left) {
      std::swap(items[left - 1], items[below(left)]);
    }
  }

 private:
  std::array<std::uint64_t, 4> state_;
};

}  // namespace winnow
