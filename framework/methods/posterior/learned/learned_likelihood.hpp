#pragma once

#include "methods/posterior/learned/scaled_data.hpp"
#include "methods/posterior/learned/stacking.hpp"
#include "runtime/host/density_fit.hpp"

namespace winnow::posterior {

/// The likelihood of the observations. Each density is fitted once per fold, without that fold's
/// runs. Its log-likelihoods are averaged over the folds and weighted by its held-out score.
class LearnedLikelihood {
 public:
  LearnedLikelihood(const std::vector<PluginInstance>& densities, const ScaledData& data,
                    const Host& host);

  /// The weighted log-likelihoods, with a row for each fold and a column for each point.
  Matrix by_fold(const Matrix& points) const;
  /// The negative log-likelihood at each point, averaged over the folds.
  std::vector<double> misfits(const Matrix& points) const;

  ByName<double> named_weights() const;
  const std::vector<double>& weights() const { return weights_; }
  const std::vector<StandIn>& stand_ins() const { return stand_ins_; }

 private:
  void try_on_held_out(const Examples& examples, const std::vector<std::vector<std::size_t>>& held,
                       const Host& host);

  DataSets observed_;
  std::vector<std::vector<DensityFit>> fits_;  ///< by density, then fold
  std::vector<StandIn> stand_ins_;
  std::vector<double> weights_;
  std::vector<std::string> names_;  ///< of the densities that could be fitted
};

}  // namespace winnow::posterior
