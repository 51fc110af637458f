// The numbers that history matching rests on. One with no source was set by trial, on the Mukwano
// study and the problems of `scripts/benchmark regions` and `scripts/benchmark hmer`.
#pragma once

#include <array>
#include <cstddef>
#include "runtime/emulation/tuning.hpp"

namespace winnow::history_matching::tuning {

// Matches.
/// A point matches if its implausibility is at most this: 95% of any distribution with one mode is
/// within three sds (Pukelsheim 1994). It clearly matches at two.
inline constexpr double match_limit = 3;
inline constexpr double clear_limit = 2;
/// Among many observed times, some are three sds off by chance alone. The limit then rises until
/// that happens to at most this share of data sets.
inline constexpr double chance_misses = 0.02;
/// With more targets than this, their correlations are held as so many factors.
inline constexpr std::size_t most_targets_in_full = 32;
inline constexpr std::size_t correlation_factors = 6;
/// Discrepancy has so many for each series, shrunk by this so that each time keeps a part of its
/// own.
inline constexpr std::size_t discrepancy_factors = 8;
inline constexpr double factor_margin = 0.99;
/// With fewer replicates than this, the noise is taken to be correlated as the errors are.
inline constexpr std::size_t replicates_for_correlation = 3;
/// For the time that a fit takes, a series that is emulated as one counts as so many outputs.
inline constexpr std::size_t fits_per_series = 6;
/// `variance: fixed` is this quantile of a wave's sample variances (Andrianakis et al. 2015).
inline constexpr double fixed_noise_quantile = 0.9;
/// With fewer replicates, a point's own sample variance is too rough to judge it by.
inline constexpr double replicates_for_own_variance = 10;
/// A study that ends for want of runs has matched if this share of its region does.
inline constexpr double least_match_rate = 0.5;

// The size of a study and its waves.
inline constexpr std::size_t default_runs_per_input = 1000;
inline constexpr std::size_t most_default_runs = 20000;
/// Ten points an input is the usual rule without noise (Loeppky, Sacks and Welch 2009).
inline constexpr std::size_t exact_points_per_input = 10;
inline constexpr std::size_t noisy_points_per_input = 20;
inline constexpr std::size_t least_noisy_points = 40;
/// A wave has this many points more than inputs, so that a plane can be fitted and tested.
inline constexpr std::size_t least_spare_points = 3;
/// Once a wave leaves more than this share of the volume, the next has a third of the runs so far.
inline constexpr double slow_shrinking = 0.1;
inline constexpr std::size_t runs_over_late_wave = 3;
/// While it shrinks faster, a wave after the first has this share of the usual points, down to so
/// many: its runs will soon lie far outside.
inline constexpr double passing_wave_share = 0.6;
inline constexpr std::size_t least_passing_points = 200;
/// The budget pays for this many waves, unless they would be too small.
inline constexpr std::size_t least_waves = 5;
/// From this many runs on, only one point in so many gets a second run.
inline constexpr std::size_t runs_before_thinning = 800;
inline constexpr std::size_t points_per_replicated_point = 4;
/// Once the region is tightened, one point in so many still goes to the whole of it.
inline constexpr double untrimmed_design_share = 1.0 / 3;
/// Where a wave has many points, each is then chosen among so many draws, with a chance that goes
/// as this power of the doubt there. A target that is met exactly still counts this much.
inline constexpr std::size_t candidates_per_point = 3;
inline constexpr double doubt_power = 3, least_doubt_weight = 0.1;
/// Points an input, in the region, for runs made elsewhere to stand for a first or a later wave.
inline constexpr std::size_t old_points_for_first_wave = 5;
inline constexpr std::size_t old_points_for_later_wave = 10;
/// They make another wave only if the region holds under so many tenths of the last one's points.
inline constexpr double refit_share = 0.7;
/// The papers check 200 points, 30 times each.
inline constexpr std::size_t most_verification_points = 200;
inline constexpr std::size_t papers_replicates = 30;

// The check within the budget.
/// All checks together take one run in so many at most.
inline constexpr std::size_t budget_over_checks = 5;
/// Beyond that, one takes as many runs as the waves have, or this many.
inline constexpr std::size_t ample_check_runs = 120;
/// Runs at a point, and with two modes, of which the other wastes some.
inline constexpr std::size_t check_replicates = 2;
inline constexpr std::size_t check_replicates_with_modes = 4;
/// Fewer points would say nothing.
inline constexpr std::size_t least_check_points = 3;
/// A check that the study may go on from takes this share of the runs that are left for checks.
inline constexpr double early_check_share = 0.67;
/// The emulated noise counts as so many degrees of freedom: against all of a check's replicates,
/// and once it is scaled to those, against one point's.
inline constexpr double check_prior_degrees = 4;
inline constexpr double point_prior_degrees = 20;
/// Runs that are so many sds from their prediction speak for themselves.
inline constexpr double surprising_sds = 3.5;
/// Tightening aims this share of the way from the goal to 1, so that chance seldom refutes it.
inline constexpr double aim_beyond_goal = 0.3;
/// A point's runs scatter wildly if their variance is over so many times what a target tolerates
/// in the calm part of the region, at this quantile of its noise.
inline constexpr double calm_noise_quantile = 0.1;
inline constexpr double wild_noise_factor = 4;
/// The last screen tells of such points from this share on, and warns from that.
inline constexpr double wild_share_told = 0.01, wild_share_warned = 0.25;
/// A cutoff so many times the limit of a match gets a warning.
inline constexpr double lax_cutoff_factor = 1.5;

// Stopping. One emulator may be wrong, so each verdict must hold for some waves in a row.
inline constexpr std::size_t goal_waves = 2;
/// A check of 200 points could not show a smaller gain in the match rate than this.
inline constexpr double least_gain = 0.05;
/// Fewer waves than this might agree by chance.
inline constexpr std::size_t level_waves = 3;
struct Convergence {
  std::size_t waves;
  double emulator_share;
};
/// At a share of 0.1, a perfect emulator would narrow the region by 5% at most.
inline constexpr std::array convergence{Convergence{2, 0.02}, Convergence{3, 0.1}};

// Training and choosing an emulator.
/// Far runs still teach the shape of the outputs, and keep the emulator honest out there.
inline constexpr double least_weight = 0.3;
/// Points this many times the region's score hold its edges in place.
inline constexpr double near_the_region = 2;
/// Inputs × outputs × points², above which a fit for each output takes minutes a wave.
inline constexpr std::size_t most_fitting_work = 20'000'000;
/// An emulator that saw every run can overrule earlier waves, which is worth a little loss.
inline constexpr double local_loss_factor = 1.05;
inline constexpr double local_loss_margin = 1e-3;
/// One that is over its capacity, and loses by this factor, will only fall further back.
inline constexpr double exclusion_loss_factor = 1.15;

// Validation.
/// An output is left out of a wave if its sd would have to grow over 20 times.
inline constexpr double widest_variance_factor = 400;
/// Nor does it join with values at fewer points than this.
inline constexpr std::size_t fewest_values = 4;
/// Variances cover the errors at points within this implausibility, and at so many or more.
inline constexpr double near_the_target = 5;
inline constexpr std::size_t fewest_near = 20;
inline constexpr double uncovered_share = 0.01;
/// The emulated noise counts as so many degrees of freedom against the replicates, and one
/// point's sample variance as at most so many times that noise.
inline constexpr double noise_prior_degrees = 40;
inline constexpr double largest_noise_ratio = 15;

/// So that one wild run decides neither a correlation nor the choice of emulator.
inline constexpr double largest_standardised_error = 4;
inline constexpr double largest_point_loss = 25;
/// Errors under 1% of an output's spread are harmless, even for a target with no sd.
inline constexpr double harmless_variance_share = 1e-4;
inline constexpr double widest_extrapolation = 100;
/// On a validation set, an output fails beyond this quantile of the Mahalanobis distance, or with
/// over this share of large pivoted errors. The papers judge by eye. These fail a right emulator
/// about once in 1,000 times.
inline constexpr double mahalanobis_level = 0.999;
inline constexpr double large_pivoted_error = 3, large_pivoted_share = 0.1;
/// It takes one point in so many of the region's at most.
inline constexpr double largest_validation_share = 1.0 / 3;
/// A wave keeps so many held-out points, of so many targets, for the report.
inline constexpr std::size_t held_out_points_kept = 40, held_out_targets_kept = 24;

// Overruling.
/// An earlier wave's cutoffs are raised by half, or to beyond most of the runs that now match.
inline constexpr double least_leniency = 1.5;
inline constexpr double leniency_quantile = 0.95;
inline constexpr double leniency_margin = 1.3;
/// So many points between those runs count too, if they are this plausible and the emulator this
/// sure.
inline constexpr std::size_t points_between = 500;
inline constexpr double sure_implausibility = 2, sure_emulator_share = 0.2;
/// A wave's design shrinks by a decade for every so many inputs at most, or by these decades.
inline constexpr double inputs_per_decade = 8;
inline constexpr double least_decades = 1.5;

// The likelihood cut.
/// A normal with this many times the variance stands for the window of ±3 sd.
inline constexpr double window_variance_factor = 3;
inline constexpr double likelihood_left_out = 0.0005;
inline constexpr std::size_t likelihood_draws = 600;
inline constexpr double likelihood_sampler_effort = 0.7;
/// The bulk of the likelihood is reached when the draws are worth this share of their number.
inline constexpr double bulk_effective_share = 0.05;
/// The region is sampled from a level set that is this many times its least volume.
inline constexpr double level_set_margin = 30;
/// The final region takes back points this far past the cut, if they are all but sure to match.
inline constexpr double final_cut_allowance = 6;

// Tightening.
/// A region collects the places where its emulator errs in their favour, so fresh points of it have
/// larger squared errors than held-out runs, by about this factor.
inline constexpr double fresh_error_factor = 1.3;
/// Runs are well within a target at this implausibility, as so many replicates would measure it.
inline constexpr double well_within = 2.25;
inline constexpr double assumed_replicates = 30;
/// A share of the tolerance, for an emulator that is too sure of itself.
inline constexpr double overconfidence_margin = 0.02;
/// A target's chance of a miss is compared with so many of the largest, unless it is under this.
inline constexpr std::size_t leading_misses = 8;
inline constexpr double least_shared_miss = 0.003;
/// No point is dropped whose chance to be well within is above e⁻².
inline constexpr double least_miss_cutoff = 2;
/// As forecast. On the HIV model, a third less costs some six points of match rate, and a third
/// more begins to drop matches whose runs scatter little.
inline constexpr double most_clear_matches_lost = 0.06;
/// With what the cutoffs lose, the region should still hold 95% of the posterior.
inline constexpr double most_posterior_lost = 0.015;
/// With more inputs, a few of the region's uniform draws would hold all of the posterior's weight.
inline constexpr std::size_t most_inputs_for_posterior = 10;
inline constexpr double least_volume_kept = 0.005;
/// It begins once the emulator's variance is within this factor of the others.
inline constexpr double modest_emulator_share = 2;
/// The region's safe part is one draw in so many. It has two samples: the safest shares given here.
inline constexpr double safe_part_share = 0.125;
inline constexpr double middle_stratum_share = 0.3;
inline constexpr double inner_stratum_share = 0.05;
/// Neither is needed from this match rate on, if the region's own draws are worth so many of the
/// posterior's.
inline constexpr double common_match_rate = 0.5, ample_posterior_draws = 100;
/// The middle one has so many draws an input, within the usual sizes.
inline constexpr std::size_t middle_draws_per_input = 200;
/// For a forecast to within a point, and for each draw's chance to match to within 5. All of them
/// take their errors from one bank.
inline constexpr std::size_t forecast_draws = 10000;
inline constexpr std::size_t forecasts_per_draw = 96;
inline constexpr std::size_t banked_errors = 4096;

// Sampling.
inline constexpr std::size_t working_draws = 1000;
/// A ceiling above this rules out too few points to be worth predicting the targets in turn.
inline constexpr double no_ceiling = 1e3;
/// The targets are put in order on so many points.
inline constexpr std::size_t points_to_order_targets = 200;
/// The most draws that a design is spread among, or that measure the final volume.
inline constexpr std::size_t largest_pool = 1900;
/// The final region is sampled again, up to so many times in all, until so many draws of the
/// untrimmed one have fallen in it. One sample from under ten has been ten times off in its volume.
inline constexpr std::size_t most_final_samples = 4;
inline constexpr double least_leading_draws = 40;
/// The posterior's tails reach half as far again as the cutoffs. Beyond, the emulators saw little.
inline constexpr double tail_level = 1.5;
/// A run's own count up to this is far from normal, and gets the likelihood of a count.
inline constexpr double largest_small_count = 10;
/// The posterior is said to be approximate if the noise at two times is correlated this much, and
/// is this share of a target's variance.
inline constexpr double shared_noise_correlation = 0.5, material_noise_share = 0.25;
/// Importance sampling makes up to so many proposals a draw, in so many batches. They must be worth
/// so many times the draws, and it stops at twice that.
inline constexpr std::size_t proposals_per_draw = 40, importance_batches = 8;
inline constexpr double least_importance_worth = 2;
/// Weighted draws of the region shape a proposal if they are worth so many an input. This share of
/// the proposals still covers the whole region.
inline constexpr double draws_per_input_for_shape = 10;
inline constexpr double wide_proposal_share = 0.25;
inline constexpr double final_kernel_effort = 3;

// Two modes.
/// Standard errors by which a mode must stand out: beside a target, or at an output's extreme.
inline constexpr double least_mode_strength = 2.8;
inline constexpr double least_extreme_strength = 4.2;
/// A valley holds a third of a peak at most, and the far mode one run in 25 at least.
inline constexpr double peak_over_valley = 3;
inline constexpr double least_far_mode_share = 0.04;
/// One replicate in so many may be a stray, which does not show where a point's runs lie.
inline constexpr std::size_t replicates_per_stray = 10;
/// The points searched are within so many sds of the target, or are the nearest share.
inline constexpr double mode_search_sds = 3;
inline constexpr double mode_search_share = 0.15;
/// Runs are counted in windows an eighth of the way to the far mode wide, at these places.
inline constexpr double windows_between_modes = 8;
inline constexpr std::array valley_places{0.5, 0.625, 0.375, 0.75};
inline constexpr std::size_t most_modes_tried = 500;
/// Small counts have gaps between their values, which are no valleys.
inline constexpr std::size_t least_distinct_values = 5;
/// A mode at an extreme is so many sds from the target. It ends a tenth of the way to a point's
/// furthest run, its valley ends halfway, and the split is a quarter of the way to the target.
inline constexpr double least_extreme_sds = 4;
inline constexpr double extreme_band = 0.1;
inline constexpr double valley_band = 0.5;
inline constexpr double extreme_split = 0.25;
/// The data's mode is rare at a point if under this share of the nearest runs are in it.
inline constexpr double runs_consulted = 16;
inline constexpr double rare_mode_share = 0.35;

// Diagnosis.
inline constexpr std::size_t closest_runs_shown = 5;
inline constexpr std::size_t discrepancy_draws = 200;
/// At the best compromise, targets that pull against each other are about equally far off.
inline constexpr double compromise_quantile = 0.1;
inline constexpr double conflicting_share = 0.9;
/// The rows of Andrianakis et al. (2015), Table 4.
inline constexpr std::array variance_reductions{0.1, 0.25, 0.5, 0.75, 0.9};
/// Draws press on a bound if their median is at it, or near it with no fall in their density.
inline constexpr double at_a_bound = 0.005;
inline constexpr double near_a_bound = 0.2;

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
/// A variance that is so many times larger at the 90th percentile of the draws than at the 10th
/// tells of the inputs by itself.
inline constexpr double largest_variance_spread = 3;
/// One error may be correlated this much with the square of another, or by so many standard errors.
/// Each target is compared with so many before it.
inline constexpr double largest_curvature = 0.5, curvature_standard_errors = 4.5;
inline constexpr std::size_t targets_compared = 8;

}  // namespace winnow::history_matching::tuning
