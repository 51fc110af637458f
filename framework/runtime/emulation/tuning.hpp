// The numbers of the parts that methods share. One with no source was set by trial, on the tests'
// failing models and on the problems of `scripts/benchmark emulation`.
#pragma once

#include <cstddef>

namespace winnow::shared_tuning {

/// The 97.5th percentile of the normal distribution, exactly and as reports round it.
inline constexpr double z_95 = 1.959964;
inline constexpr double rounded_z_95 = 1.96;

// Validation.
/// For an emulator that cannot leave one run out.
inline constexpr std::size_t cross_validation_folds = 5;

/// The joint test of Bastos and O'Hagan (2009) costs the cube of its points.
inline constexpr std::size_t most_joint_points = 500;
/// An emulator is overconfident if its 95% intervals surely cover less than this.
inline constexpr double least_coverage = 0.9;
/// It is good if it explains this share of the variance that is not noise, at so many points.
inline constexpr double least_explained = 0.9;
inline constexpr std::size_t least_judged_points = 10;
/// Under so many points, cross-validation is too rough for anything less than this share.
inline constexpr std::size_t few_points = 20;
inline constexpr double least_explained_by_few = 0.98;
/// A fit to four fifths of the runs must explain this much of the others.
inline constexpr double least_explained_held_out = 0.8;
/// The variance that is not noise must be so many of its standard errors, or no share is given.
inline constexpr double least_signal_ses = 3;
/// Without replicates, what an emulator cannot follow passes for noise. As much as this many times
/// (inputs / points) of the noise may be that.
inline constexpr double hidden_misfit = 1;
/// So many points survey the ranges. The error of one fit may well be this many times its variance.
inline constexpr std::size_t survey_points = 2048;
inline constexpr double survey_margin = 1.5;
/// Values that differ by less than this share are the same but for rounding.
inline constexpr double constant_within = 1e-9;
/// A run so many sds from its prediction makes the emulator doubt the ground around it, as far as
/// the second nearest point. So many are kept for each output. One that is further off is told of.
inline constexpr double doubted_sds = 5;
inline constexpr std::size_t most_doubts = 20;
inline constexpr double told_sds = 10;

// Choosing an emulator.
/// A rival is tried if the first leaves this share of the variance that is not noise unexplained,
/// and wins if its squared error is under this share of the first's.
inline constexpr double room_for_rival = 0.02;
inline constexpr double rival_error_share = 0.8;

// Where runs fail.
inline constexpr std::ptrdiff_t least_failures = 3;
/// Uniform draws that measure the failing part, to within 1% of the ranges.
inline constexpr std::size_t failure_map_draws = 4000;
/// The chance of failure at this quantile of the runs stands for the good part's.
inline constexpr double good_part_quantile = 0.1;
/// The failing part's extent is told from this many draws or more, less a tail at each end.
inline constexpr std::size_t least_failing_draws = 20;
inline constexpr double failing_tail = 0.01;
/// An extent this near an end of the range is said to reach it.
inline constexpr double near_the_end = 0.02;

}  // namespace winnow::shared_tuning
