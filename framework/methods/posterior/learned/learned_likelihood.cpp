#include "methods/posterior/learned/learned_likelihood.hpp"

#include "methods/posterior/tuning.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// Runs at one point share a fold, so that no density is tested at a point it was trained on.
std::vector<std::vector<std::size_t>> folds_of(const Matrix& points) {
  std::vector<std::vector<std::size_t>> folds(tuning::folds);
  const Sites sites(points);
  // With only a handful of distinct points, single runs are dealt out to the folds instead.
  const bool few = sites.size() < 3 * tuning::folds;
  for (std::size_t site = 0; site < sites.size(); ++site) {
    for (const std::size_t i : sites.runs[site])
      folds[(few ? i : site) % tuning::folds].push_back(i);
  }
  for (std::vector<std::size_t>& rows : folds) std::ranges::sort(rows);
  return folds;
}

/// The rows whose data are nearest to the observations. Selecting by the data alone, and not by the
/// inputs, keeps the test fair.
std::vector<std::size_t> most_alike(const Examples& examples,
                                    const std::vector<std::size_t>& rows) {
  std::vector<double> gaps(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
    gaps[i] = squared_distance(examples.data.values.row(rows[i]), examples.observed);
  const std::size_t most =
      std::clamp(2 * rows.size() / 3, tuning::least_stand_ins, tuning::most_stand_ins);
  return elements_at(rows, indices_of_lowest(gaps, most));
}

}  // namespace

LearnedLikelihood::LearnedLikelihood(const std::vector<PluginInstance>& densities,
                                     const ScaledData& data, const Host& host)
    : observed_(data.observed) {
  const Examples& all = data.examples;
  const std::vector<std::vector<std::size_t>> held = folds_of(all.points);
  std::vector<std::optional<DensityFit>> fits(densities.size() * tuning::folds);
  host.parallel_for(fits.size(), [&](std::size_t task) {
    std::vector<std::size_t> rows = indices_where(all.points.rows(), [&](std::size_t i) {
      return !std::ranges::binary_search(held[task % tuning::folds], i);
    });
    // Each fit holds back its last rows, so each gets an order of its own.
    Random random(mix(all.seed, task));
    random.shuffle(rows);
    if (rows.size() < tuning::least_runs / 2) return;
    fits[task] = DensityFit::train(densities[task / tuning::folds],
                                   {all.points.select(rows), all.data.select(rows), all.observed,
                                    all.series, all.times, random()});
  });
  for (std::size_t m = 0; m < densities.size(); ++m) {
    std::vector<DensityFit> own;
    for (const auto& fit : std::span(fits).subspan(m * tuning::folds, tuning::folds)) {
      if (fit) own.push_back(*fit);
    }
    if (own.size() < tuning::folds) continue;
    fits_.push_back(std::move(own));
    names_.push_back(densities[m].name());
  }
  if (fits_.empty()) return;
  try_on_held_out(all, held, host);
  weights_ = stacking_weights(stand_ins_, fits_.size());
}

ByName<double> LearnedLikelihood::named_weights() const {
  ByName<double> named;
  for (std::size_t m = 0; m < names_.size(); ++m) named.emplace_back(names_[m], weights_[m]);
  return named;
}

void LearnedLikelihood::try_on_held_out(const Examples& examples,
                                        const std::vector<std::vector<std::size_t>>& held,
                                        const Host& host) {
  // The runs are in random order, so the first are a fair sample of the design.
  const std::vector<std::size_t> others =
      first_indices(std::min(examples.points.rows(), tuning::contrast_points));
  const Matrix other_points = examples.points.select(others);
  std::vector<std::vector<StandIn>> by_fold(tuning::folds);
  host.parallel_for(tuning::folds, [&](std::size_t fold) {
    const std::vector<std::size_t> rows = most_alike(examples, held[fold]);
    std::vector<Matrix> tables;
    tables.reserve(fits_.size());
    for (const auto& fits : fits_)
      tables.push_back(fits[fold].log_likelihood(examples.data.select(rows), other_points));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::array own{rows[i]};
      StandIn stand_in{{rows[i]}, {}};
      std::ranges::copy_if(others, std::back_inserter(stand_in.points),
                           [&](std::size_t j) { return j != rows[i]; });
      for (std::size_t m = 0; m < fits_.size(); ++m) {
        std::vector<double> logs =
            fits_[m][fold]
                .log_likelihood(examples.data.select(own), examples.points.select(own))
                .values();
        for (const std::size_t j : std::span(stand_in.points).subspan(1))
          logs.push_back(tables[m](i, j));
        stand_in.log_likelihoods.add_row(logs);
      }
      by_fold[fold].push_back(std::move(stand_in));
    }
  });
  for (std::vector<StandIn>& some : by_fold)
    std::ranges::move(some, std::back_inserter(stand_ins_));
}

Matrix LearnedLikelihood::by_fold(const Matrix& points) const {
  Matrix sums(tuning::folds, points.rows());
  for (std::size_t m = 0; m < fits_.size(); ++m) {
    for (std::size_t fold = 0; fold < tuning::folds && weights_[m] > 0; ++fold) {
      const Matrix logs = fits_[m][fold].log_likelihood(observed_, points);
      for (std::size_t j = 0; j < points.rows(); ++j) sums(fold, j) += weights_[m] * logs(0, j);
    }
  }
  return sums;
}

std::vector<double> LearnedLikelihood::misfits(const Matrix& points) const {
  const Matrix logs = by_fold(points);
  std::vector<double> values(points.rows());
  for (std::size_t fold = 0; fold < tuning::folds; ++fold) {
    for (std::size_t j = 0; j < values.size(); ++j) values[j] -= logs(fold, j) / tuning::folds;
  }
  return values;
}

}  // namespace winnow::posterior
