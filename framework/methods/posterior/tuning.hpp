// The tuning constants of the posterior method. Those with no source were set by trial, on the
// problems of the benchmarks `exact`, `sbi` and `posteriors`.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace winnow::posterior::tuning {

// Rounds.
/// The default budget is proportional to the number of inputs, within these bounds.
inline constexpr std::size_t default_runs_per_input = 250, least_default_runs = 1000,
                             most_default_runs = 10000;
/// A round's size is the largest of a fixed number of runs, a number per input, and the share
/// `growth` of the runs so far. The first round is 1.5 times as large.
inline constexpr std::size_t round_runs = 100, round_runs_per_input = 10;
inline constexpr double growth = 0.35;
/// Rounds are made smaller if the budget would not otherwise cover about this number of them.
inline constexpr std::size_t least_rounds = 4;
/// The fewest runs from which a likelihood is learned.
inline constexpr std::size_t least_runs = 32;
/// Existing runs are fitted again if the new trust region keeps less than this share of them.
inline constexpr double refit_share = 0.7;

// Rounds where the outputs are emulated and noise is slight.
/// Points that are run twice before the first design, to see whether the model has noise.
inline constexpr std::size_t pilot_pairs = 4;
/// Noise is ignored if it adds less than this to the χ² of the data.
inline constexpr double negligible_noise = 1e-3;
/// The fewest runs from which outputs are emulated.
inline constexpr std::size_t least_emulated_runs = 12;
/// The first design must look for modes among few inputs, and fit a plane among many.
inline std::size_t first_emulated_runs(std::size_t inputs) {
  return 16 + std::min(8 * inputs, 3 * inputs / 2 + 48);
}
/// A later round can fit a plane by itself, and is at least this share of the runs so far.
inline std::size_t emulated_round_runs(std::size_t inputs) {
  return std::max<std::size_t>(18, inputs + 10);
}
inline constexpr double emulated_growth = 0.12;
/// Up to a third of a round follows leads to other modes, until the study has made this number of
/// runs. It goes on for `misfit_search_factor` times as long if no mode gives the data.
inline constexpr std::size_t search_runs = 60, search_runs_per_input = 18,
                             search_runs_per_value = 4;
inline constexpr std::size_t misfit_search_factor = 3;
/// An emulator's uncertainty, in sds of the data, above which it cannot tell whether a point fits.
inline constexpr double unresolved_uncertainty = 1;

// Emulating the outputs.
/// A target with no error gets an sd of this share of a typical run's distance from it.
inline constexpr double exact_target_share = 1e-4;
/// A run is near the data if it is among the best few, or if its log-likelihood is within this
/// number of units per input of the best. That takes in nearly all broad draws.
inline constexpr double near_loss_per_input = 4;
inline double least_near_runs(std::size_t inputs) { return 2 * static_cast<double>(inputs) + 16; }
/// The most times that an emulator is fitted again because it took a far run for a near one.
inline constexpr int most_refits = 2;
/// An emulator that takes no weights is given only the runs with at least this weight.
inline constexpr double least_unweighted = 0.1;
/// An emulator that needs many runs gives none less weight than this. Far runs teach it the shape
/// of the outputs, and keep it from claiming that the data can be given there.
inline constexpr double least_far_weight = 0.2;
/// The rival emulator is tried from this number of inputs on, once repeats show that this share of
/// the first one's errors is its own. With fewer inputs, more runs soon mend the first one.
inline constexpr std::size_t many_inputs = 12;
inline constexpr double misfit_share_for_rival = 0.1;
/// With noise, that emulator's uncertainty is summed over at most this number of the directions
/// that the data can fix. The limit of 1 then lets it widen each by 8% at most.
inline constexpr double directions_of_uncertainty = 6;
/// Held-out runs may shrink an emulator's variance by this factor at most, since they are all near.
inline constexpr double least_inflation = 0.25;
/// The most factors by which the errors of different outputs are correlated.
inline constexpr std::size_t most_error_factors = 10;
/// Noise that exceeds the observations' error is taken for normal only on this number of held-out
/// runs, since fewer would not show that it is not.
inline constexpr std::size_t least_runs_for_normality = 300;
/// With noise, the stated likelihood is used while the emulator's squared error is this number of
/// times the noise, and the noise is at most `modest_noise` times the observations' variance.
inline constexpr double error_over_noise = 4, modest_noise = 9;

// Drawing from an emulated posterior.
/// The number of climbs in a round. Each costs more with more inputs.
inline std::size_t climbs(std::size_t inputs) {
  return std::clamp<std::size_t>(900 / (inputs + 6), 12, 90);
}
/// The number of draws from the priors that are searched for good starts, per climb.
inline constexpr std::size_t screened_per_climb = 20;
/// A peak matters if the log of its mass is within this of the largest.
inline constexpr double weighty_log_mass = 7;
/// A χ² that a few in ten thousand draws exceed, with these degrees of freedom.
inline double widest_deviance(std::size_t degrees) {
  return static_cast<double>(degrees) + 5 * std::sqrt(static_cast<double>(degrees)) + 8;
}
/// Chains have forgotten a state once their correlation with it is this, plus what chance adds.
inline constexpr double forgotten_correlation = 0.05;
/// The most cycles of moves for draws that place runs, and for the final draws.
inline constexpr std::size_t working_cycles = 4, final_cycles = 80;
/// The fewest cycles before the chains of a posterior that is far from normal count as settled.
inline constexpr std::size_t least_curved_cycles = 20;
/// The fewest chains for draws that place runs, and for the final draws.
inline constexpr std::size_t working_chains = 256, final_chains = 2000;
/// Among many noisy inputs, the draws are tempered from the priors if less than this share of the
/// chains' jumps is accepted. The chains would stay with whatever mode they began at.
inline constexpr double least_jumps = 0.1;
/// One in this number of a round's runs may then test a place where the emulator is unsure.
inline constexpr std::size_t draws_per_hope = 6;
/// Their sober outlook allows noise up to this multiple of this quantile of that about the
/// posterior. Noise that is far larger is of another kind, whose shape and correlations no run has
/// shown.
inline constexpr double noise_headroom = 2, high_noise_quantile = 0.9;
/// The final draws then come from Hamiltonian chains, which take these numbers of trajectories.
inline constexpr std::size_t hamiltonian_chains = 256, tuning_trajectories = 8,
                             kept_trajectories = 24;
/// With noise, the power of the likelihood for broad draws. Runs far apart measure slopes best.
inline constexpr double noisy_broad_power = 0.08;
/// Final draws are chosen from this number of states of each chain, unless the chains are many.
inline constexpr std::size_t states_per_chain = 4, most_chains_evened = 20000;
/// The most chains to which a mixture is fitted.
inline constexpr std::size_t most_guides = 1000;

// The trust region.
/// The power of the likelihood that places half of a round's runs. It widens a normal 1.8 times.
inline constexpr double broad_power = 0.3;
/// The share of the broad draws that the trust region holds, and a factor that widens its radius.
inline constexpr double region_share = 0.995, region_margin = 1.05;
/// The factor on the radius of the first trust region, which holds all runs.
inline constexpr double first_region_margin = 1.3;
/// Whitened inputs are clipped to this number of sds before a density sees them.
inline constexpr double furthest_sds = 12;

// The data's scales.
/// The log-likelihood that a root or log transform must gain, and the most runs used to judge it.
inline constexpr double transform_gain = 3;
inline constexpr std::size_t transform_runs = 1000;
/// Values beyond this number of sds are compressed by a log, so that outliers do not dominate.
inline constexpr double compressed_sds = 6;

// Weighing the densities.
/// The number of cross-validation folds. Each density is fitted once for each fold.
inline constexpr std::size_t folds = 4;
/// Bounds on a fold's held-out test runs, and the number of points that each is compared with.
inline constexpr std::size_t most_stand_ins = 150, least_stand_ins = 25, contrast_points = 200;
/// The probability allowed for an outlying run that no density can explain.
inline constexpr double stray_chance = 0.005;
/// The held-out log probability that may be given up to bring the sum of the weights nearer to 1.
inline constexpr double tolerated_loss = 1;
/// A density with less than this share of the weight is dropped, to save the time of evaluating it.
inline constexpr double least_weight = 0.04;

// Drawing.
/// The least size of each population in a round that only places runs: fixed, and per input.
inline constexpr std::size_t working_population = 128, working_population_per_input = 16;
/// The most draws made to place a round's runs. A larger round runs some points twice.
inline constexpr std::size_t largest_round = 8000;
/// The final draws' least population size, and a factor on the number of the sampler's last moves.
inline constexpr std::size_t least_final_population = 250;
inline constexpr double final_effort = 2;
/// The number of draws at which the folds are compared.
inline constexpr std::size_t judged_draws = 500;

// Trusting the posterior.
/// The coverage that 90% intervals must reach on held-out runs, less three standard errors.
inline constexpr double least_coverage = 0.87;
/// The limit on the sd of the folds' log densities. With more inputs, the same sd is spread over
/// more means and variances.
inline double largest_fold_spread(std::size_t inputs) {
  return std::max(0.2, 0.08 + 0.045 * static_cast<double>(inputs));
}
/// Limits on the last round's change: the factor by which an sd shrinks, and a mean's move in sds.
inline constexpr double largest_narrowing = 1.5, largest_move = 1;
/// The most of the posterior allowed outside the trust region, and the fewest runs it must hold.
inline constexpr double largest_share_outside = 0.03;
inline constexpr std::size_t least_runs_within = 20;

/// An input shows in the noise's pattern if that explains this share of its variance. The data
/// should then narrow it by as much, and an input that is ignored can be off by half an sd or more.
inline constexpr double telling_pattern_share = 0.2;
/// A sparse count is rare if under this share of the runs near the posterior reach it. Among many
/// targets some are that rare by chance, and each matters less.
inline double rare_count_share(std::size_t targets) {
  return std::min(0.05, 0.8 / static_cast<double>(targets));
}
/// The least effective number of rows, where a table is the prior. It gives means to 0.14 sd.
inline constexpr double least_weighed_rows = 50;
/// The most of the prior that may be far from every run of `data`.
inline constexpr double largest_unexplored = 0.05;

// Checks against the simulator.
/// The number of draws that are run twice in each round, to measure the noise there.
inline constexpr std::size_t checked_pairs = 12;
/// An earlier round's runs stand for the final posterior in the report, if this share of its draws
/// lie among the final ones.
inline constexpr double like_the_last_share = 0.8;
/// With an emulator that needs many runs, an eighth of a round are repeats, which teach the noise.
inline constexpr std::size_t runs_per_pair = 8;
/// With no noise: the fewest runs within the posterior, and the largest sd of the error in their
/// claimed log-likelihoods. No mean can be off by more sds than that, and few are by a third of it.
inline constexpr std::size_t least_checked_runs = 10;
inline constexpr double largest_log_error = 0.15;
/// With noise: the most that a target's mean may vary between draws, over the variance of its data.
/// It should be under 1, but a few pairs of runs of a few targets measure it roughly.
inline double largest_spread(std::size_t targets) { return 3 + 6 / static_cast<double>(targets); }
/// The limit on the emulator's own uncertainty at the draws, which is an upper bound on that error.
inline constexpr double largest_uncertainty = 0.4;
/// The most of an input's variance that may come from draws at which the emulator is unsure.
inline constexpr double largest_unresolved_share = 0.04;
/// The study ends once the emulator's uncertainty is below this multiple of the option `tolerance`.
inline constexpr double uncertainty_per_tolerance = 10;
/// With noise, the standard error of each mean must also be below this multiple of it.
inline constexpr double mean_error_per_tolerance = 1.5;
/// The same multiple for the relative standard error of the sds. By default that comes to 2%.
inline constexpr double width_error_per_tolerance = 0.7;
/// With noise: the limit on the standard error of a mean, in posterior sds.
inline constexpr double largest_mean_error = 0.15;
/// The most that the sampler's final chains may remember, and the share of draws that may fail.
inline constexpr double largest_memory = 0.15, largest_failing_share = 0.03;

// Agreement with the data.
/// The data disagree with an emulated fit if a misfit as large has a smaller chance than this.
inline constexpr double disagreeing_chance = 1e-3;
/// Bounds on the number of runs near the posterior with which the observations are compared.
inline constexpr std::size_t least_compared = 60, most_compared = 400;
/// The data disagree if the distance to their `neighbours`-th nearest run exceeds the 99th
/// percentile of the runs' own such distances by this factor.
inline constexpr double disagreeing_factor = 1.3;
inline constexpr std::size_t neighbours = 3;

}  // namespace winnow::posterior::tuning
