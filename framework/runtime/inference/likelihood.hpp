// How one observation scatters around the output that it observes. docs/observations.md has the
// formulas. Points are in the unit cube, and matter where an input stands for a parameter.
#pragma once

#include <winnow/random.hpp>

#include "core/target.hpp"

namespace winnow {

/// A draw of what might be observed if the truth is y. For a binomial it is the count.
double observe(const Target& target, double y, std::span<const double> point, Random& random);

/// The log density of the observation, less a constant, if the truth has this mean and variance.
/// That variance is taken in by matching moments: a Poisson becomes a negative binomial, and a
/// binomial a beta-binomial. For a bound it is the log probability of the allowed side.
double log_likelihood(const Target& target, double mean, double variance,
                      std::span<const double> point);

/// The constant that `log_likelihood` leaves out.
double log_likelihood_constant(const Target& target);

/// The log probability of a count, less a constant, if it is Poisson about a mean that has this
/// variance of its own.
double log_count_likelihood(double count, double mean, double mean_variance);

}  // namespace winnow
