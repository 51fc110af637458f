// The numbers that history matching rests on. One with no source was set by trial, on the Mukwano
// study and the problems of `scripts/benchmark regions` and `scripts/benchmark hmer`.
#pragma once

#include <array>
#include <cstddef>
#include "runtime/emulation/tuning.hpp"

namespace winnow::history_matching::tuning {

// Matches.
/// The largest implausibility of a match, since 95% of any distribution with one mode is within
/// three sds (Pukelsheim 1994), and that of a clear match.
inline constexpr double match_limit = 3, clear_limit = 2;
/// Among many observed times, some are three sds off by chance alone. The limit then rises until
/// that happens to at most this share of data sets.
inline constexpr double chance_misses = 0.02;
/// The most targets whose correlations are held in full, and the factors that stand for more.
inline constexpr std::size_t most_targets_in_full = 32, correlation_factors = 6;
/// The factors of each series' discrepancy, and a margin that leaves each time a part of its own.
inline constexpr std::size_t discrepancy_factors = 8;
inline constexpr double factor_margin = 0.99;
/// With fewer replicates than this, the noise is taken to be correlated as the errors are.
inline constexpr std::size_t replicates_for_correlation = 3;
/// A series that is emulated as one takes about as long as this number of single outputs.
inline constexpr std::size_t fits_per_series = 6;
/// `variance: fixed` is this quantile of a wave's sample variances (Andrianakis et al. 2015).
inline constexpr double fixed_noise_quantile = 0.9;
/// With fewer replicates, a point's own sample variance is too rough to judge it by.
inline constexpr double replicates_for_own_variance = 10;
/// The match rate from which a region counts as mostly matching.
inline constexpr double least_match_rate = 0.5;

// The size of a study and its waves.
inline constexpr std::size_t default_runs_per_input = 1000, most_default_runs = 20000;
/// Ten points per input is the usual rule without noise (Loeppky, Sacks and Welch 2009).
inline constexpr std::size_t exact_points_per_input = 10, noisy_points_per_input = 20;
inline constexpr std::size_t least_noisy_points = 40;
/// A wave has this many more points than inputs, so that a plane can be fitted and tested.
inline constexpr std::size_t least_spare_points = 3;
/// Once a wave leaves more than this share of the volume, the next has a third of the runs so far.
inline constexpr double slow_shrinking = 0.1;
inline constexpr std::size_t runs_over_late_wave = 3;
/// While the region shrinks faster, a wave's runs will soon lie far outside it. A large wave after
/// the first then has only this share of the usual points.
inline constexpr double passing_wave_share = 0.6;
inline constexpr std::size_t least_passing_points = 200;
/// The budget pays for this many waves, unless they would be too small.
inline constexpr std::size_t least_waves = 5;
/// From this many runs on, the noise is well known, and only some points get a second run.
inline constexpr std::size_t runs_before_thinning = 800, points_per_replicated_point = 4;
/// Once the region is trimmed, this share of a wave still goes to the untrimmed one.
inline constexpr double untrimmed_design_share = 1.0 / 3;
/// The points per input with which runs that were made elsewhere can stand for the first wave.
inline constexpr std::size_t old_points_for_first_wave = 5;
/// They make another wave only if the region holds under this share of the last one's points.
inline constexpr double refit_share = 0.7;
/// The papers check 200 points, 30 times each.
inline constexpr std::size_t most_verification_points = 200, papers_replicates = 30;

/// The part that trimming cut away is checked too, if it is over this share of the region.
inline constexpr double least_cut_share = 0.05;
/// It gets a quarter of the check's points, unless those would be too few to say anything of it.
inline constexpr std::size_t points_per_cut_point = 4, least_cut_points = 10;
/// The share of the posterior that the final region must hold, or the last screen warns.
inline constexpr double least_posterior_held = 0.95;

// The check within the budget.
/// All checks together take at most the budget divided by this.
inline constexpr std::size_t budget_over_checks = 5;
/// Within that limit, one check may take as many runs as the waves have, and at least this many.
inline constexpr std::size_t ample_check_runs = 120;
/// The runs at each point. With two modes it takes more, since some fall in the other mode.
inline constexpr std::size_t check_replicates = 2, check_replicates_with_modes = 4;
/// Fewer points would say nothing.
inline constexpr std::size_t least_check_points = 3;
/// A check that the study may go on from takes this share of the runs that are left for checks.
inline constexpr double early_check_share = 0.67;
/// The degrees of freedom that the emulated noise is worth against all of a check's replicates,
/// and, once it is scaled to those, against one point's.
inline constexpr double check_prior_degrees = 4, point_prior_degrees = 20;
/// Runs that are more sds than this from their prediction are judged without the emulator.
inline constexpr double surprising_sds = 3.5;
/// Trimming aims this share of the way from the goal to 1, so that chance seldom refutes it.
inline constexpr double aim_beyond_goal = 0.3;
/// The calm part of a region has this quantile of its noise. A point's runs scatter wildly if their
/// variance is over the given multiple of what a target tolerates there.
inline constexpr double calm_noise_quantile = 0.1, wild_noise_factor = 4;
/// The shares of such points from which the last screen mentions them, and warns of them.
inline constexpr double wild_share_told = 0.01, wild_share_warned = 0.25;
/// A cutoff above this multiple of the limit of a match gets a warning.
inline constexpr double lax_cutoff_factor = 1.5;

// Stopping. One emulator may be wrong, so each verdict must hold for some waves in a row.
inline constexpr std::size_t goal_waves = 2, level_waves = 3;
/// A check of 200 points could not show a smaller gain in the match rate than this.
inline constexpr double least_gain = 0.05;
struct Convergence {
  std::size_t waves;
  double emulator_share;
};
/// At a share of 0.1, a perfect emulator would narrow the region by 5% at most.
inline constexpr std::array convergence{Convergence{2, 0.02}, Convergence{3, 0.1}};

// Training and choosing an emulator.
/// The weight of far runs, which still teach the outputs' shape and keep the emulator honest there.
inline constexpr double least_weight = 0.3;
/// With no noise, more targets than this share one precise emulator.
inline constexpr std::size_t most_exact_targets_apart = 10;
/// Half of the points of each later wave then follow the posterior.
inline constexpr std::size_t points_per_leading_point = 2;
/// In weighing runs, a target with no error counts as having this sd, as a share of its value.
inline constexpr double least_relative_sd = 1e-4;
/// A local fit also takes points with up to this score, which hold the region's edges in place.
inline constexpr double near_the_region = 2;
/// Inputs × outputs × points², above which a fit for each output takes minutes a wave.
inline constexpr std::size_t most_fitting_work = 20'000'000;

// Validation.
/// An output is left out of a wave if its sd would have to grow over 20 times.
inline constexpr double widest_variance_factor = 400;
/// The fewest points from which an output is emulated.
inline constexpr std::size_t fewest_values = 4;
/// Variances are widened to cover all but a small share of the errors at points within this
/// implausibility, or else at the nearest points.
inline constexpr double near_the_target = 5, uncovered_share = 0.01;
inline constexpr std::size_t fewest_near = 20;
/// The degrees of freedom that the emulated noise is worth against the replicates, and the largest
/// multiple of that noise at which one point's sample variance is counted.
inline constexpr double noise_prior_degrees = 40, largest_noise_ratio = 15;
/// These keep one wild run from deciding a correlation or the choice of emulator.
inline constexpr double largest_standardised_error = 4, largest_point_loss = 25;
/// Errors under 1% of an output's spread are harmless, even for a target with no sd.
inline constexpr double harmless_variance_share = 1e-4;
/// The most that Vc is multiplied by beyond the outermost run.
inline constexpr double widest_extrapolation = 100;
/// On a validation set, an output fails beyond this quantile of the Mahalanobis distance, or with
/// over this share of large pivoted errors. The papers judge by eye. These fail a right emulator
/// about once in 1,000 times.
inline constexpr double mahalanobis_level = 0.999;
inline constexpr double large_pivoted_error = 3, large_pivoted_share = 0.1;
/// The most of the region's points that a validation set takes.
inline constexpr double largest_validation_share = 1.0 / 3;
/// The held-out points and the targets that a wave keeps for the report.
inline constexpr std::size_t held_out_points_kept = 40, held_out_targets_kept = 24;

// Revising earlier waves.
/// An earlier wave's cutoffs are raised by half, or to beyond most of the runs that now match.
inline constexpr double least_leniency = 1.5, leniency_quantile = 0.95, leniency_margin = 1.3;
/// From one wave's design to the next, the volume falls by at most inputs / 8 powers of ten, or by
/// the second number if that is more.
inline constexpr double inputs_per_decade = 8, least_decades = 1.5;

// The likelihood cut.
/// A normal with this multiple of the variance stands for the window of ±3 sd.
inline constexpr double window_variance_factor = 3;
/// The share of the likelihood's mass that the cut leaves out.
inline constexpr double likelihood_left_out = 0.0005;
/// The sampler that finds the cut needs only a rough answer.
inline constexpr std::size_t likelihood_draws = 600;
inline constexpr double likelihood_sampler_effort = 0.7;
/// The bulk of the likelihood is reached when the draws are worth this share of their number.
inline constexpr double bulk_effective_share = 0.05;
/// The region is sampled from a level set that has this multiple of its least volume.
inline constexpr double level_set_margin = 30;
/// The final region takes back points this far past the cut, if they are all but sure to match.
inline constexpr double final_cut_allowance = 6;

// Trimming.
/// A region collects the places where its emulator errs in their favour, so fresh points of it have
/// larger squared errors than held-out runs, by about this factor.
inline constexpr double fresh_error_factor = 1.3;
/// Runs are well within a target at this implausibility.
inline constexpr double well_within = 2.25;
/// This share of the tolerance is added to Vc, in case the emulator is too sure of itself.
inline constexpr double overconfidence_margin = 0.02;
/// To save time, a target's chance of a miss is compared only with a few of the largest, and only
/// if it is not negligible.
inline constexpr std::size_t leading_misses = 8;
inline constexpr double least_shared_miss = 0.003;
/// No point is dropped whose chance to be well within is above e⁻².
inline constexpr double least_miss_cutoff = 2;
/// The forecast loss of clear matches that is allowed. On the HIV model, a third less costs some
/// six points of match rate, and a third more begins to drop matches whose runs scatter little.
inline constexpr double most_clear_matches_lost = 0.06;
/// With what the cutoffs lose, the region should still hold 95% of the posterior.
inline constexpr double most_posterior_lost = 0.015;
/// With more inputs, a few of the region's uniform draws would hold all of the posterior's weight.
inline constexpr std::size_t most_inputs_for_posterior = 10;
/// Trimming begins once Vc is within this multiple of the other variances.
inline constexpr double modest_emulator_share = 2;
/// The share of the region, safest first, whose spread sets the papers' discrepancy for trimming.
inline constexpr double safe_part_share = 0.125;
/// The safest shares of the region that get samples of their own.
inline constexpr double middle_stratum_share = 0.3, inner_stratum_share = 0.05;
inline constexpr std::size_t middle_draws_per_input = 200;
/// Neither is needed if the region mostly matches, and its draws are worth this many of the
/// posterior's.
inline constexpr double ample_posterior_draws = 100;
/// Imagined checks: enough for a forecast to within a point, and for each draw's chance to match to
/// within five. All take their errors from one bank.
inline constexpr std::size_t forecast_draws = 10000, forecasts_per_draw = 96, banked_errors = 4096;

// Sampling.
inline constexpr std::size_t working_draws = 1000;
/// A ceiling above this rules out too few points to be worth predicting the targets in turn.
inline constexpr double no_ceiling = 1e3;
/// The points on which the targets are ranked by how much they rule out.
inline constexpr std::size_t points_to_order_targets = 200;
/// The most draws that a design is spread among, or that measure the final volume.
inline constexpr std::size_t largest_pool = 1900;
/// A descent to a smaller volume takes over fifteen levels, so importance sampling is tried first.
/// Its batches of proposals must be worth enough to give the volume to 7%.
inline constexpr double long_descent_volume = 1e-9, least_volume_worth = 200;
inline constexpr std::size_t volume_proposals = 5000, volume_batches = 8;
/// The times that points which begin at the best runs are moved until they forget where they were.
inline constexpr std::size_t spreading_passes = 3;
/// The final region is sampled again until enough draws of the untrimmed one have fallen in it. One
/// sample that began with under ten has been ten times off in its volume.
inline constexpr std::size_t most_final_samples = 4;
inline constexpr double least_leading_draws = 40;
/// The posterior's tails reach half as far again as the cutoffs. Beyond, the emulators saw little.
inline constexpr double tail_level = 1.5;
/// A run's own count up to this is far from normal, and gets the likelihood of a count.
inline constexpr double largest_small_count = 10;
/// The posterior is said to be approximate if the noise at two times is correlated this much, and
/// is this share of a target's variance.
inline constexpr double shared_noise_correlation = 0.5, material_noise_share = 0.25;
/// A posterior that was drawn about the region is doubted if less than this share of it lies
/// within.
inline constexpr double least_posterior_trusted = 0.5;
/// The emulators' nearest miss is doubted if the closest run misses by this multiple of it.
inline constexpr double untested_miss_factor = 2;
/// Importance sampling makes its proposals in batches. It needs an effective sample size of the
/// given multiple of the draws, and stops at twice that.
inline constexpr std::size_t proposals_per_draw = 40, importance_batches = 8;
inline constexpr double least_importance_worth = 2;
/// Scales the moves that carry tempered draws into the tails.
inline constexpr double final_kernel_effort = 3;

// Two modes.
/// Standard errors by which a mode must stand out: beside a target, or at an output's extreme.
inline constexpr double least_mode_strength = 2.8, least_extreme_strength = 4.2;
/// A valley holds a third of a peak at most, and the far mode has at least this share of the runs.
inline constexpr double peak_over_valley = 3, least_far_mode_share = 0.04;
/// One replicate in ten may be a stray, which does not show where a point's runs lie.
inline constexpr std::size_t replicates_per_stray = 10;
/// The points searched are those within these sds of the target, or else the nearest share.
inline constexpr double mode_search_sds = 3, mode_search_share = 0.15;
/// Runs are counted in windows an eighth of the way to the far mode wide, at these places.
inline constexpr double windows_between_modes = 8;
inline constexpr std::array valley_places{0.5, 0.625, 0.375, 0.75};
inline constexpr std::size_t most_modes_tried = 500;
/// Small counts have gaps between their values, which are no valleys.
inline constexpr std::size_t least_distinct_values = 5;
/// A mode at an extreme is at least four sds from the target. It ends a tenth of the way to a
/// point's furthest run, its valley ends halfway, and the split is a quarter of the way to the
/// target.
inline constexpr double least_extreme_sds = 4, extreme_band = 0.1, valley_band = 0.5,
                        extreme_split = 0.25;
/// The data's mode is rare at a point if under this share of the nearest runs are in it.
inline constexpr double runs_consulted = 16, rare_mode_share = 0.35;

// Diagnosis.
inline constexpr std::size_t closest_runs_shown = 5, discrepancy_draws = 200;
/// At the best compromise, targets that pull against each other are about equally far off.
inline constexpr double compromise_quantile = 0.1, conflicting_share = 0.9;
/// Among this many in conflict, one is named alone if a run misses it this many times as far as any
/// other. A misplaced decimal point is a factor of ten.
inline constexpr std::size_t many_conflicting = 5;
inline constexpr double odd_target_ratio = 4;
/// The rows of Andrianakis et al. (2015), Table 4.
inline constexpr std::array variance_reductions{0.1, 0.25, 0.5, 0.75, 0.9};
/// Draws press on a bound if their median is at it, or near it with no fall in their density.
inline constexpr double at_a_bound = 0.005, near_a_bound = 0.2;

// Trusting the posterior.
/// Above this share of a target's variance, the posterior mostly shows the emulator's doubt.
inline constexpr double largest_emulator_share = 0.5;
/// Above this share of the other variances, a further wave may move a mean by a third of an sd.
inline constexpr double settled_emulator_share = 0.1;
/// At these, a normal's 90% interval is off by about a fifth of its width at one end.
inline constexpr double largest_skew = 1, largest_excess_kurtosis = 2;
inline constexpr std::size_t least_runs_for_shape = 30;
/// Where the runs' noise is this share of a target's variance, the posterior rests on its form.
inline constexpr double ruling_noise_share = 0.5;
/// A variance that grows by more than this factor from the 10th percentile of the draws to the 90th
/// is itself informative about the inputs.
inline constexpr double largest_variance_spread = 3;
/// The largest correlation of one error with the square of another, in itself and in standard
/// errors, and the number of earlier targets that each is compared with.
inline constexpr double largest_curvature = 0.5, curvature_standard_errors = 4.5;
inline constexpr std::size_t targets_compared = 8;

}  // namespace winnow::history_matching::tuning
