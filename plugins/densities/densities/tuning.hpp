// The numbers of the bundled densities. All were set by trial on the problems of
// `scripts/benchmark sbi` and `scripts/benchmark posteriors`.
#pragma once

#include <array>
#include <cstddef>

namespace densities::tuning {

using Count = std::ptrdiff_t;

// The smoother.
/// The prior scales of the intercept and of the linear terms. They are large, so that only the
/// largest penalty shrinks the linear terms, and none shrinks the intercept.
inline constexpr double intercept_scale = 1000, input_scale = 100;
inline constexpr std::array ridge_penalties{1e5, 3e3,  300.0, 30.0, 3.0,
                                            0.3, 0.03, 3e-3,  3e-4, 1e-5};
/// Products of pairs of inputs are left out if there would be more than this, to bound the cost.
inline constexpr Count most_products = 120;
/// Radial basis functions are used with at most this number of inputs, as they cannot fill more.
inline constexpr Count most_radial_inputs = 8;
/// Their number starts at the first, grows with the rows, and is limited by the inputs.
inline constexpr Count radial_functions = 50, rows_per_further_radial = 100,
                       radial_functions_per_input = 25;

// The synthetic likelihood.
/// Wide data are reduced to principal components: one for every `runs_per_component` runs, within
/// these limits.
inline constexpr Count least_components = 16, most_components = 40, runs_per_component = 6;
/// The shares by which correlations may be shrunk toward 0. Cross-validation chooses one.
inline constexpr std::array shrinkages{0.0, 0.003, 0.03, 0.1, 0.3, 0.6, 1.0};
/// The degrees of freedom of the Student t by which runs far from the first fit are given less
/// weight.
inline constexpr double robust_degrees = 6;
/// The degrees of freedom that the errors may have. The likeliest is chosen.
inline constexpr std::array student_degrees{3.0, 6.0, 12.0, 30.0, 100.0, 1000.0};

// The networks.
inline constexpr Count hidden_units = 32, hidden_layers = 2;
/// The share of the runs that is held back to decide when to stop, and the most rows held back.
inline constexpr double held_back_share = 0.15;
inline constexpr Count most_held_back = 4096;
inline constexpr float learning_rate = 0.01F, weight_decay = 0.03F;
/// The weights that are judged and kept are a running mean, which forgets this share at each step.
inline constexpr float averaging = 0.05F;
/// The held-back rows are scored every `epochs_per_check` epochs, or sooner if a fit would have
/// fewer than `least_checks`. `least_steps_per_check` keeps the cost of scoring them small.
inline constexpr Count epochs_per_check = 2, least_checks = 30, least_steps_per_check = 20;
/// After `patience` checks with no gain, the learning rate is multiplied by `rate_cut`. Training
/// ends when that would happen more than `rate_cuts` times.
inline constexpr int patience = 4, rate_cuts = 2;
inline constexpr float rate_cut = 0.3F;
/// The steps that a fit may take grow as the root of its runs.
inline constexpr double steps_per_root_run = 60;
/// The batch size for a table with this number of rows.
constexpr Count batch_of(Count rows) { return rows < 2000 ? 64 : 128; }

// The mixture.
/// With at most `few_targets` targets, the mixture has `components_of_few` components with full
/// covariances. Otherwise it has `components_of_many` with diagonal ones.
inline constexpr Count few_targets = 4, components_of_few = 8, components_of_many = 3;
/// Each component is a Student t with these degrees of freedom, so that no wild run dominates.
inline constexpr float component_degrees = 30;

// The summaries.
/// The regressors are the data's principal components. The leading few also get nonlinear terms.
inline constexpr Count runs_per_regressor = 4, most_regressors = 80, curved_regressors = 5;
inline constexpr double regressor_scale = 3;
/// The half of the runs that is further from the observations has this weight.
inline constexpr double far_weight = 0.25;
/// A summary that explains less of the inputs' variance is dropped.
inline constexpr double least_explained = 0.05;
/// Leaving a run out leaks a little of its inputs into its summary. Noise of this share of the
/// errors hides that.
inline constexpr double summary_noise = 0.15;

// The autoregressive network.
/// The components of its mixture, the earlier values that it sees, and the most series that get an
/// indicator input of their own.
inline constexpr Count logistics = 3, lags = 3, most_series_told_apart = 24;
/// The most targets for which it is fitted. Its cost grows with them, and beyond this number the
/// other densities are nearly as good.
inline constexpr Count most_steps = 400;

}  // namespace densities::tuning
