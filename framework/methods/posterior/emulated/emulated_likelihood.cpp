#include "methods/posterior/emulated/emulated_likelihood.hpp"

#include "methods/posterior/tuning.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/factor_model.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

void copy_rows(const Prediction& from, std::span<const std::size_t> rows, Prediction& to) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::ranges::copy(from.mean.row(i), to.mean.row(rows[i]).begin());
    std::ranges::copy(from.variance.row(i), to.variance.row(rows[i]).begin());
    std::ranges::copy(from.noise.row(i), to.noise.row(rows[i]).begin());
  }
}

/// Predictions of one fit, on the working scales of another.
Prediction on_scales(Prediction prediction, const Fit& fit, std::span<const Scale> scales) {
  for (std::size_t j = 0; j < scales.size(); ++j) {
    for (std::size_t i = 0; i < prediction.mean.rows(); ++i) {
      const double output = fit.scale(j).back(prediction.mean(i, j));
      const double stretch = square(fit.scale(j).slope(output) / scales[j].slope(output));
      prediction.mean(i, j) = scales[j].forward(output);
      prediction.variance(i, j) *= stretch;
      prediction.noise(i, j) *= stretch;
    }
  }
  return prediction;
}

}  // namespace

Fit EmulatedLikelihood::train(const PluginInstance& emulator, const WeightedRuns& runs,
                              std::uint64_t seed) const {
  Training training{
      {chart_.features(runs.scores), runs.runs.outputs}, seed, runs.noise_free, runs.weights};
  for (const Target& target : stated_->targets()) training.focus.push_back(target.value);
  if (needs_many_runs(emulator)) {
    for (double& weight : training.weights) weight = std::max(weight, tuning::least_far_weight);
  }
  if (emulator.trait(WINNOW_TRAIT_WEIGHTS) == 0) {
    const double enough = std::min(1 - 2 * tuning::least_near_runs(chart_.dimension()) /
                                           static_cast<double>(runs.weights.size()),
                                   1.0);
    const double least =
        std::min(tuning::least_unweighted, quantile_of(runs.weights, std::max(enough, 0.0)));
    training.runs = training.runs.select(indices_where(
        runs.weights.size(), [&](std::size_t i) { return runs.weights[i] >= least; }));
    training.weights.clear();
  }
  return Fit::train(emulator, training);
}

EmulatedLikelihood::EmulatedLikelihood(const PluginInstance& emulator, Chart chart,
                                       const StatedLikelihood& stated, WeightedRuns runs,
                                       std::uint64_t seed)
    : chart_(std::move(chart)),
      stated_(&stated),
      runs_(std::move(runs)),
      fit_(train(emulator, runs_, seed)) {
  const int most_refits = needs_many_runs(emulator) ? 0 : tuning::most_refits;
  for (int refits = 0; raise_mistaken_weights() && refits < most_refits; ++refits)
    fit_ = train(emulator, runs_, seed);
  for (std::size_t j = 0; j < fit_.outputs(); ++j) scales_.push_back(fit_.scale(j));
  hold_out(
      indices_where(runs_.weights.size(), [&](std::size_t i) { return runs_.weights[i] == 1; }),
      seed);
  learn_errors();
  if (runs_.noise_free) return;
  if (needs_many_runs(emulator)) {
    hold_out(rows_about_posterior(), seed);
    learn_errors();
  }
  learn_misfit_share();
  if (needs_many_runs(emulator)) scale_uncertainty();
  learn_signal();
  learn_sober_limits();
}

void EmulatedLikelihood::learn_sober_limits() {
  // Without repeats, the emulator's variance may stand for the noise too.
  if (!std::isfinite(held_out_.misfit_share_error)) return;
  const Matrix points = chart_.cube().points_with_scores(runs_.scores.select(held_out_.rows));
  const bool is_slight =
      quantile_of(at(points, false).uncertainty, 0.5) < tuning::unresolved_uncertainty;
  const Prediction& held = held_out_.prediction;
  for (std::size_t j = 0; j < scales_.size(); ++j) {
    sober_limits_.push_back(
        {is_slight ? 0 : quantile_of(held.variance.column(j), 0.5),
         tuning::noise_headroom * quantile_of(held.noise.column(j), tuning::high_noise_quantile)});
  }
}

void EmulatedLikelihood::sober_up(Prediction& prediction) const {
  for (std::size_t i = 0; i < prediction.mean.rows(); ++i) {
    for (std::size_t j = 0; j < sober_limits_.size(); ++j) {
      prediction.variance(i, j) = std::min(prediction.variance(i, j), sober_limits_[j].variance);
      prediction.noise(i, j) = std::min(prediction.noise(i, j), sober_limits_[j].noise);
    }
  }
}

void EmulatedLikelihood::learn_misfit_share() {
  // A pair of wild runs must not decide it.
  constexpr double largest_error = 3;
  std::vector<double> products;
  std::vector<double> squares;
  for (const std::vector<std::size_t>& rows : Sites(runs_.scores.select(held_out_.rows)).runs) {
    if (rows.size() < 2) continue;
    double& product = products.emplace_back();
    double& both = squares.emplace_back();
    for (std::size_t j = 0; j < scales_.size(); ++j) {
      const auto error = [&](std::size_t run) {
        return std::clamp(held_out_.errors(rows[run], j) / (std::sqrt(inflations_[j]) + 1e-150),
                          -largest_error, largest_error);
      };
      product += error(0) * error(1);
      both += (square(error(0)) + square(error(1))) / 2;
    }
  }
  if (products.size() < tuning::checked_pairs || !(mean_of(squares) > 0)) return;
  held_out_.misfit_share = mean_of(products) / mean_of(squares);
  held_out_.misfit_share_error =
      std::sqrt(variance_of(products) / static_cast<double>(products.size())) / mean_of(squares);
}

/// An emulator that needs many runs has many directions to be unsure in, and may be far off in how
/// it divides its errors between itself and the noise.
void EmulatedLikelihood::scale_uncertainty() {
  const auto directions = static_cast<double>(std::min(chart_.dimension(), scales_.size()));
  uncertainty_factor_ = std::sqrt(std::min(1.0, tuning::directions_of_uncertainty / directions));
  // That is where it has half of the data's variance in an average direction.
  unresolved_uncertainty_ =
      std::max(unresolved_uncertainty_, uncertainty_factor_ * std::sqrt(directions / 2));
  const Prediction& held = held_out_.prediction;
  std::vector<double> claimed = held.variance.values();
  for (std::size_t i = 0; i < claimed.size(); ++i)
    claimed[i] /= claimed[i] + held.noise.values()[i] + 1e-300;
  const auto odds = [](double share) { return share / (1 - share); };
  const double seen = std::max(held_out_.misfit_share, 0.0);
  const double margin = 2 * held_out_.misfit_share_error;
  const double share = std::clamp(mean_of(claimed), seen - margin, seen + margin);
  if (share != mean_of(claimed) && mean_of(claimed) > 0)
    uncertainty_factor_ *= std::sqrt(odds(share) / odds(mean_of(claimed)));
}

void EmulatedLikelihood::learn_errors() {
  Matrix& errors = held_out_.errors;
  const auto variances_seen = [&] {
    std::vector<double> variances;
    for (std::size_t j = 0; j < errors.columns(); ++j)
      variances.push_back(squared_length(errors.column(j)) / static_cast<double>(errors.rows()));
    return variances;
  };
  const std::size_t most =
      std::min({tuning::most_error_factors, scales_.size() - 1, errors.rows() / 3});
  inflations_ = variances_seen();
  if (runs_.noise_free) {
    for (double& inflation : inflations_) inflation = std::max(inflation, tuning::least_inflation);
    correlations_.factors = correlation_factors(errors, most);
    return;
  }
  // Whitened errors measure the size of a run's noise best, since all of them count alike.
  Matrix whitener =
      ErrorCorrelations::of_noise(errors, stated_->order(), most).as_matrix(stated_->order());
  cholesky_in_place(whitener);
  std::vector<double> squares;
  for (std::size_t i = 0; i < errors.rows(); ++i) {
    std::vector<double> white = errors.slice(i, 1).values();
    for (std::size_t j = 0; j < white.size(); ++j) white[j] /= std::sqrt(inflations_[j]) + 1e-150;
    solve_lower(whitener, white);
    squares.push_back(squared_length(white) / static_cast<double>(white.size()));
  }
  const Matrix features = chart_.features(runs_.scores.select(held_out_.rows));
  noise_trend_ = NoiseTrend(features, squares);
  for (std::size_t i = 0; i < errors.rows(); ++i) {
    for (double& error : errors.row(i)) error /= std::sqrt(noise_trend_.at(features.row(i)));
  }
  follow_noise_trend(features, held_out_.prediction);
  inflations_ = variances_seen();
  correlations_ = ErrorCorrelations::of_noise(errors, stated_->order(), most);
}

void EmulatedLikelihood::learn_signal() {
  const Prediction fitted = fit_.predict({chart_.features(runs_.scores)});
  const Prediction& near = held_out_.prediction;
  Matrix whitener = correlations_.as_matrix(stated_->order());
  cholesky_in_place(whitener);
  std::vector<double> centre;
  for (std::size_t j = 0; j < scales_.size(); ++j) {
    centre.push_back(mean_of(near.mean.column(j)));
    const double variance =
        inflations_[j] * (mean_of(near.variance.column(j)) + mean_of(near.noise.column(j)));
    // An output with no noise must keep all that it does.
    for (double& entry : whitener.row(j))
      entry *= std::sqrt(variance) + 1e-12 * std::abs(centre[j]) + 1e-150;
  }
  signal_ = SignalSpan(fitted, std::move(centre), whitener);
}

void EmulatedLikelihood::follow_noise_trend(const Matrix& features, Prediction& prediction) const {
  for (std::size_t i = 0; i < features.rows() && !runs_.noise_free; ++i) {
    const double factor = noise_trend_.at(features.row(i));
    for (double& noise : prediction.noise.row(i)) noise *= factor;
    for (double& variance : prediction.variance.row(i)) variance *= factor;
  }
}

/// An emulator may pass a far run off as noise, and so claim that the data can be given there. The
/// run then matters as much as that claim does. Returns whether any such claim was serious.
bool EmulatedLikelihood::raise_mistaken_weights() {
  constexpr double serious_factor = 4;
  const Misfits claimed = stated_->of_outputs(outputs_with_scores(runs_.scores), runs_.reference);
  bool is_serious = false;
  for (std::size_t i = 0; i < claimed.size(); ++i) {
    const double weight = runs_.weight_at(claimed.energy(i));
    const bool is_far_off = weight >= serious_factor * runs_.weights[i];
    is_serious |= is_far_off && weight * serious_factor > 1;
    // With noise, a run that misses where others hit shows the very noise that must be judged.
    if (is_far_off || !runs_.noise_free) runs_.weights[i] = std::max(runs_.weights[i], weight);
  }
  return is_serious;
}

/// With many inputs, most runs that seem near the data lie far outside the posterior, where the
/// noise and the errors are of another kind.
std::vector<std::size_t> EmulatedLikelihood::rows_about_posterior() const {
  const std::vector<double> all = energies(chart_.cube().points_with_scores(runs_.scores), Host());
  const double limit = std::max(
      std::ranges::min(all) + tuning::widest_deviance(chart_.dimension()) / 2,
      quantile_of(all, std::min(0.5, static_cast<double>(tuning::least_runs_for_normality) /
                                         static_cast<double>(all.size()))));
  return indices_where(all.size(), [&](std::size_t i) { return all[i] <= limit; });
}

void EmulatedLikelihood::hold_out(std::vector<std::size_t> near_rows, std::uint64_t seed) {
  const PluginInstance& emulator = fit_.emulator();
  held_out_.rows = std::move(near_rows);
  const WeightedRuns near = runs_.select(held_out_.rows);
  const Matrix features = chart_.features(near.scores);
  Prediction& prediction = held_out_.prediction;
  if (can_cross_validate(emulator)) {
    prediction = fit_.cross_validate(features);
  } else {
    Prediction all(runs_.weights.size(), scales_.size());
    for (std::size_t fold = 0; fold < tuning::folds; ++fold) {
      const std::vector<std::size_t> rows = runs_.fold(fold, false);
      const Fit part = train(emulator, runs_.select(runs_.fold(fold, true)), mix(seed, fold));
      copy_rows(
          on_scales(part.predict({chart_.features(runs_.scores.select(rows))}), part, scales_),
          rows, all);
    }
    prediction.mean = all.mean.select(held_out_.rows);
    prediction.variance = all.variance.select(held_out_.rows);
    prediction.noise = all.noise.select(held_out_.rows);
  }

  held_out_.errors = Matrix(features.rows(), scales_.size());
  std::vector<double> ratios(features.rows());
  for (std::size_t i = 0; i < features.rows(); ++i) {
    for (std::size_t j = 0; j < scales_.size(); ++j) {
      const double output = near.runs.outputs(i, j);
      const double mean = prediction.mean(i, j);
      const double error = (scales_[j].forward(output) - mean) /
                           std::sqrt(prediction.variance(i, j) + prediction.noise(i, j));
      if (!std::isfinite(error)) continue;
      held_out_.errors(i, j) = error;
      const auto point = runs_.reference.row(0);
      ratios[i] +=
          square(stated_->miss(j, output, point) - stated_->miss(j, scales_[j].back(mean), point));
    }
  }
  held_out_.mean_ratio = mean_of(ratios) / static_cast<double>(scales_.size());
  // A root keeps a few wild runs from deciding, as a median would, but it is steadier.
  for (double& ratio : ratios) ratio = std::sqrt(ratio / static_cast<double>(scales_.size()));
  held_out_.ratio = square(mean_of(ratios));
}

Misfits EmulatedLikelihood::of_predictions(Prediction prediction, const Matrix& unit_points) const {
  for (std::size_t i = 0; i < prediction.mean.rows(); ++i) {
    for (std::size_t j = 0; j < inflations_.size(); ++j) {
      double& variance = prediction.variance(i, j);
      double& noise = prediction.noise(i, j);
      variance *= inflations_[j];
      noise = std::fmax(noise, 0) * inflations_[j];
      // Whatever an emulator takes for noise in a model that has none is its own error.
      if (runs_.noise_free) variance += std::exchange(noise, 0);
    }
  }
  return stated_->of_predictions(prediction, scales_, correlations_, unit_points);
}

Misfits EmulatedLikelihood::at(const Matrix& cube_points, bool with_failures,
                               Outlook outlook) const {
  const PriorCube& cube = chart_.cube();
  const Matrix scores = cube.scores(cube_points);
  const std::vector<std::size_t> rows =
      indices_where(scores.rows(), [&](std::size_t i) { return !std::isnan(scores(i, 0)); });
  Misfits all(scores.rows(), residuals());
  if (rows.empty()) return all;
  const bool may_fail = with_failures && failures_;
  const Matrix units =
      may_fail || stated_->needs_points() ? cube.unit_points(cube_points.select(rows)) : Matrix();
  const Query query{chart_.features(scores.select(rows))};
  Prediction prediction = fit_.predict(query);
  follow_noise_trend(query.points, prediction);
  signal_.confine(prediction.mean);
  if (outlook == Outlook::sober) sober_up(prediction);
  const Misfits feasible = of_predictions(std::move(prediction), units);
  const std::vector<double> chances =
      may_fail ? failures_->chances(units, Host()) : std::vector<double>(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::ranges::copy(feasible.residuals.row(i), all.residuals.row(rows[i]).begin());
    all.rest[rows[i]] = feasible.rest[i] - std::log(std::fmax(1 - chances[i], 1e-12));
    all.uncertainty[rows[i]] = uncertainty_factor_ * feasible.uncertainty[i];
  }
  return all;
}

Matrix EmulatedLikelihood::outputs_with_scores(const Matrix& scores) const {
  Matrix outputs = fit_.predict({chart_.features(scores), false}).mean;
  for (std::size_t i = 0; i < outputs.rows(); ++i) {
    for (std::size_t j = 0; j < outputs.columns(); ++j)
      outputs(i, j) = fit_.scale(j).back(outputs(i, j));
  }
  return outputs;
}

std::vector<double> EmulatedLikelihood::energies(const Matrix& cube_points, const Host& host,
                                                 Outlook outlook) const {
  constexpr std::size_t block = 64;
  std::vector<double> all(cube_points.rows());
  host.parallel_blocks(all.size(), block, [&](std::size_t first, std::size_t count) {
    std::ranges::copy(at(cube_points.slice(first, count), true, outlook).energies(), &all[first]);
  });
  return all;
}

}  // namespace winnow::posterior
