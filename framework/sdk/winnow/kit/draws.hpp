#pragma once

#if !__has_include(<boost/random/gamma_distribution.hpp>)
#error \
    "The kit needs the headers of Boost. Install libboost-dev, or conda-forge's libboost-headers."
#endif

#include <bit>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>

namespace winnow::kit {

/// The time of an event that does not come.
inline constexpr double never = std::numeric_limits<double>::infinity();

/// Of several things that may happen, the first.
struct FirstEvent {
  double wait;        ///< `never` if all rates are 0
  std::size_t which;  ///< the place of its rate; then the number of rates
};

/// A stream of random numbers that costs nothing to make: SplitMix64 (Steele et al. 2014). The
/// distributions are Boost's, since those of <random> differ between standard libraries. A number
/// that no such distribution has fails the run.
class Draws {
 public:
  using result_type = std::uint64_t;

  explicit Draws(std::uint64_t key) : state_(scrambled(key)) {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }
  result_type operator()() { return scrambled(state_ += 0x9e3779b97f4a7c15ULL); }

  /// Uniform on (0, 1); never either end.
  double uniform() {
    return (static_cast<double>(static_cast<std::int64_t>((*this)() >> 12U)) + 0.5) * 0x1p-52;
  }
  double uniform(double lower, double upper) { return lower + (upper - lower) * uniform(); }
  /// Uniform on 0 ... count - 1.
  std::size_t below(std::size_t count) {
    require(count > 0, "there is nobody and nothing to draw from: the count", 0);
    __extension__ using Wide = unsigned __int128;
    return static_cast<std::size_t>((static_cast<Wide>((*this)()) * count) >> 64U);
  }
  /// It is `uniform() < probability`, with less to do for each draw, since a model may spend most
  /// of its time here. Only numbers from 0 to 1 have bits that are no greater than those of 1.
  bool chance(double probability) {
    const auto bits = std::bit_cast<std::uint64_t>(probability + 0.0);  // -0 becomes 0
    require(bits <= std::bit_cast<std::uint64_t>(1.0), "a probability", probability);
    return static_cast<double>(static_cast<std::int64_t>((*this)() >> 12U)) <
           probability * 0x1p52 - 0.5;
  }

  /// The time until an event that comes at this rate.
  double wait(double rate) {
    require(rate >= 0, "a rate", rate);
    return rate > 0 ? boost::random::exponential_distribution<double>()(*this) / rate : never;
  }
  double normal(double mean, double sd) {
    require(sd >= 0, "an sd", sd);
    return boost::random::normal_distribution<double>(mean, sd)(*this);
  }
  /// These two take the mean and the sd of what is drawn, as a period is usually published.
  double gamma(double mean, double sd) {
    require_period(mean, sd);
    if (sd == 0) return mean;
    return boost::random::gamma_distribution<double>(mean * mean / (sd * sd),
                                                     sd * sd / mean)(*this);
  }
  double log_normal(double mean, double sd) {
    require_period(mean, sd);
    const double variance = std::log1p(sd * sd / (mean * mean));
    return mean * std::exp(normal(-variance / 2, std::sqrt(variance)));
  }
  long poisson(double mean) {
    constexpr double largest_mean = 1e18;
    require(mean >= 0 && mean < largest_mean, "a Poisson mean", mean);
    return mean > 0 ? boost::random::poisson_distribution<long>(mean)(*this) : 0;
  }
  long binomial(long trials, double probability) {
    require(trials >= 0, "a number of trials", static_cast<double>(trials));
    require(probability >= 0 && probability <= 1, "a probability", probability);
    if (probability == 1) return trials;
    return boost::random::binomial_distribution<long>(trials, probability)(*this);
  }

  /// The place of one of the weights, with a chance in proportion to it.
  std::size_t choose(std::span<const double> weights) {
    const double total = total_of(weights);
    require(total > 0, "the sum of the weights", total);
    double left = uniform() * total;
    std::size_t chosen = 0;
    for (std::size_t k = 0; k < weights.size() && left >= 0; ++k) {
      if (weights[k] > 0) chosen = k;
      left -= weights[k];
    }
    return chosen;
  }
  std::size_t choose(std::initializer_list<double> weights) { return choose(std::span(weights)); }

  /// Competing rates: how long it takes until the first of these events, and which that is.
  FirstEvent first_of(std::span<const double> rates) {
    const double total = total_of(rates);
    return total > 0 ? FirstEvent{wait(total), choose(rates)} : FirstEvent{never, rates.size()};
  }
  FirstEvent first_of(std::initializer_list<double> rates) { return first_of(std::span(rates)); }

 private:
  static constexpr std::uint64_t scrambled(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31U);
  }

  [[noreturn, gnu::cold, gnu::noinline]] static void refuse(const char* what, double value) {
    throw std::domain_error(std::string(what) + " cannot be " + std::to_string(value));
  }
  static void require(bool allowed, const char* what, double value) {
    if (!allowed) refuse(what, value);
  }
  static void require_period(double mean, double sd) {
    require(mean > 0 && mean < never, "the mean of a period", mean);
    require(sd >= 0 && sd < never, "the sd of a period", sd);
  }
  static double total_of(std::span<const double> weights) {
    double total = 0;
    for (const double weight : weights) {
      require(weight >= 0 && weight < never, "a weight or a rate", weight);
      total += weight;
    }
    return total;
  }

  std::uint64_t state_;
};

/// The chance that an event at this rate comes within one step.
inline double chance_at_rate(double rate) { return -std::expm1(-rate); }

}  // namespace winnow::kit
