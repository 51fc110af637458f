// Whether independent runs of a sampler agree, and how many independent draws they are worth.
//
// These follow Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Each of the S draws is
// replaced by its normal score, Φ⁻¹((rank − 3/8) / (S + 1/4)), so that heavy tails do no harm. Tied
// draws share their mean rank. For runs of n draws, with a mean variance W within them and a
// variance B between their means, V = W (n − 1) / n + B and R-hat = √(V / W).
#pragma once

#include <span>
#include <winnow/matrix.hpp>

namespace winnow {

/// A quantity that never varies has an R-hat of 1, and all of its draws count.
struct Mixing {
  /// The larger of the bulk R-hat, of the draws, and the folded R-hat, of their distances from the
  /// median. The first shows runs that differ in location, and the second those that differ in
  /// scale. It is 10⁶ if the runs differ and none of them varies.
  double r_hat;
  /// The smallest of the bulk size, of the normal scores, and the two tail sizes, of whether a draw
  /// is at most the 5% or the 95% quantile. Unlike the paper's, it never exceeds S.
  double effective_size;
};

/// For Markov chains, with a row per step and a column per chain. Each is split in halves, so that
/// a drift shows, and autocorrelations are summed by Geyer's initial monotone sequence. NaN with
/// under four steps, or if a draw is not finite.
Mixing mixing_of(const Matrix& draws);

/// The effective size of the same draws as they are, without ranks. It is the one that gives the
/// standard error of their mean.
double effective_size_of_mean(const Matrix& draws);

/// For two or more populations of one size that were drawn apart, each with a row per point.
///
/// Their rows have no order in time, so there is no drift for a split to show, and no lag for an
/// autocorrelation. Each population is one run, unsplit, and the order of its rows has no effect.
/// The R-hat is the largest of any coordinate. An effective size is the number of independent draws
/// whose mean would vary as much as the populations' means do: V / B for each population. A few
/// populations give B only roughly, and the worst of many coordinates would be mostly noise, so
/// B / V is averaged over the coordinates that vary, for the bulk and for each tail.
Mixing mixing_between(std::span<const Matrix> populations);

}  // namespace winnow
