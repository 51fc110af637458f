// The tuning constants that methods share. Those with no source were set by trial, on the tests'
// failing models and on the problems of `scripts/benchmark emulation`.
#pragma once

#include <cstddef>

namespace winnow::shared_tuning {

/// The 97.5th percentile of the normal distribution, exactly and as reports round it.
inline constexpr double z_95 = 1.959964;
inline constexpr double rounded_z_95 = 1.96;

// Validation.
/// The number of folds for an emulator that has no leave-one-out predictions of its own.
inline constexpr std::size_t cross_validation_folds = 5;

/// The most points in the joint test of Bastos and O'Hagan (2009), whose cost is cubic in them.
inline constexpr std::size_t most_joint_points = 500;
/// An emulator is overconfident if the coverage of its 95% intervals is significantly below this.
inline constexpr double least_coverage = 0.9;
/// A good emulator explains this share of the non-noise variance, over at least these points.
inline constexpr double least_explained = 0.9;
inline constexpr std::size_t least_judged_points = 10;
/// Below `few_points`, cross-validation is rough, so a good emulator must explain a larger share.
inline constexpr std::size_t few_points = 20;
inline constexpr double least_explained_by_few = 0.98;
/// The share that a fit to four fifths of the runs must explain on the held-out fifth.
inline constexpr double least_explained_held_out = 0.8;
/// The non-noise variance must exceed this number of its standard errors for a share to be given.
inline constexpr double least_signal_ses = 3;
/// Without replicates, an emulator's misfit passes for noise. The share of the noise that may
/// really be misfit is taken to be this factor times inputs / points.
inline constexpr double hidden_misfit = 1;
/// The number of points at which the emulator's variance is surveyed over the ranges, and the
/// factor by which the squared error of one fit may well exceed that variance.
inline constexpr std::size_t survey_points = 2048;
inline constexpr double survey_margin = 1.5;
/// The relative difference below which values count as equal but for rounding.
inline constexpr double constant_within = 1e-9;
/// A run over `doubted_sds` from its prediction raises the emulator's variance around it, for at
/// most `most_doubts` runs per output. A run over `told_sds` away also gets a warning.
inline constexpr double doubted_sds = 5;
inline constexpr std::size_t most_doubts = 20;
inline constexpr double told_sds = 10;

// Choosing an emulator.
/// A rival is tried if the first emulator leaves over `room_for_rival` of the non-noise variance
/// unexplained. It wins if it cuts the avoidable squared error to under `rival_error_share`.
inline constexpr double room_for_rival = 0.02;
inline constexpr double rival_error_share = 0.8;

// Where runs fail.
/// The fewest failed runs from which a map of failures is learned.
inline constexpr std::ptrdiff_t least_failures = 3;
/// The number of uniform draws that measure the failing part, to within 1% of the ranges.
inline constexpr std::size_t failure_map_draws = 4000;
/// The quantile of the runs' chances of failure that is taken as the chance in the good part.
inline constexpr double good_part_quantile = 0.1;
/// The fewest failing draws that locate the failing part, and the share trimmed from each end.
inline constexpr std::size_t least_failing_draws = 20;
inline constexpr double failing_tail = 0.01;
/// A failing part that comes within this share of an end of a range is reported as reaching it.
inline constexpr double near_the_end = 0.02;

// Ellipsoids around draws.
/// Outside one, the density decays like a normal with this sd, in units of the radius.
inline constexpr double wall_softness = 0.1;
/// The smallest sd assumed for a discrete input, in steps between its values.
inline constexpr double least_level_sd = 0.3;

}  // namespace winnow::shared_tuning
