#include "runtime/emulation/held_out.hpp"

#include <algorithm>
#include <cmath>

#include "core/outputs.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/tuning.hpp"

namespace winnow {
namespace {

void copy_rows(const Prediction& from, std::span<const std::size_t> rows, Prediction& to) {
  for (const auto part : {&Prediction::mean, &Prediction::variance, &Prediction::noise}) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      std::ranges::copy((from.*part).row(i), (to.*part).row(rows[i]).begin());
    }
  }
}

/// Converts a prediction to the working scales of `to`, since a fold's fit may choose its own.
void change_scales(Prediction& prediction, const Fit& from, const Fit& to) {
  for (std::size_t j = 0; j < to.outputs(); ++j) {
    const Scale& old = from.scale(j);
    const Scale& scale = to.scale(j);
    if (old.kind == scale.kind && old.lower == scale.lower && old.upper == scale.upper) continue;
    for (std::size_t i = 0; i < prediction.mean.rows(); ++i) {
      const double own = old.back(prediction.mean(i, j));
      const double stretch = square(old.slope(own) / scale.slope(own));
      prediction.mean(i, j) = scale.forward(own);
      prediction.variance(i, j) *= stretch;
      prediction.noise(i, j) *= stretch;
    }
  }
}

}  // namespace

Training training_at(const Training& all, const Sites& sites, std::span<const std::size_t> chosen) {
  std::vector<std::size_t> rows;
  for (const std::size_t site : chosen) {
    rows.insert(rows.end(), sites.runs[site].begin(), sites.runs[site].end());
  }
  Training part{all.runs.select(rows), all.seed, all.deterministic, {}, all.focus};
  for (std::size_t i = 0; i < rows.size() && !all.weights.empty(); ++i) {
    part.weights.push_back(all.weights[rows[i]]);
  }
  return part;
}

Prediction predict_held_out(const Fit& fit, const Training& training, const Matrix& points,
                            const Host& host) {
  Prediction result = predict_all(fit, {points}, host);
  const Sites sites(training.runs.inputs);
  const std::vector<std::size_t> site_of = find_rows(points, sites.points);
  const std::size_t folds =
      can_cross_validate(fit.emulator()) ? 1 : shared_tuning::cross_validation_folds;
  for (std::size_t fold = 0; fold < folds; ++fold) {
    std::vector<std::size_t> rows = first_indices(points.rows());
    std::erase_if(rows,
                  [&](auto i) { return site_of[i] == sites.size() || site_of[i] % folds != fold; });
    if (rows.empty()) continue;
    if (folds == 1) {
      copy_rows(fit.cross_validate(points.select(rows)), rows, result);
      continue;
    }
    std::vector<std::size_t> rest = first_indices(sites.size());
    std::erase_if(rest, [&](std::size_t site) { return site % folds == fold; });
    const Fit blind = fit.retrain(training_at(training, sites, rest));
    Prediction part = predict_all(blind, {points.select(rows)}, host);
    change_scales(part, blind, fit);
    copy_rows(part, rows, result);
  }
  return result;
}

bool repeats_exactly(const Runs& runs, const Sites& sites) {
  for (const auto& rows : sites.runs) {
    for (const std::size_t row : rows) {
      if (!same_outputs(runs.outputs.row(row), runs.outputs.row(rows[0]))) return false;
    }
  }
  return std::ranges::any_of(first_indices(runs.outputs.columns()), [&](std::size_t j) {
    return agreement_is_telling(sites, runs.outputs, j);
  });
}

bool each_output_repeats(const Runs& runs, const Sites& sites) {
  return repeats_exactly(runs, sites) &&
         std::ranges::all_of(first_indices(runs.outputs.columns()), [&](std::size_t j) {
           const OutputSupport support = OutputSupport::of(runs.outputs.column(j), false);
           return !(support.least < support.most) || agreement_is_telling(sites, runs.outputs, j);
         });
}

}  // namespace winnow
