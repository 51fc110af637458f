#pragma once

#include <memory>
#include <vector>

#include "hyperparameters.hpp"

namespace winnow::gp {

struct ProcessPosterior;

struct Estimates {
  std::vector<double> mean;
  std::vector<double> variance;
};

/// A Gaussian process given its observations: universal kriging.
///
///     E(x) = hᵀβ + kᵀC⁻¹(y − Hβ)     V(x) = σ² − kᵀC⁻¹k + uᵀ(HᵀC⁻¹H)⁻¹u,   u = h − HᵀC⁻¹k
class FittedProcess {
 public:
  FittedProcess(Observations data, Hyperparameters hyper);

  const Observations& data() const { return data_; }
  const Hyperparameters& hyper() const { return hyper_; }

  /// The points that predictions are built on: all, or the support.
  std::size_t anchors() const;

  Estimates predict(const Matrix& points, bool with_variance) const;
  Matrix covariance(const Matrix& points) const;
  /// The mean at each observed point, without its own observation.
  const Estimates& leave_one_out() const { return left_out_; }
  /// A row per point and a column per observation: how the mean there would move without that
  /// observation, which is −λᵢ(x) eᵢ for its weight λᵢ and left-out error eᵢ. NaN if projected.
  Matrix left_out_shifts(const Matrix& points) const;

  /// The algebra is not saved, but done again on loading.
  void save(Writer& writer) const;
  static FittedProcess load(Reader& reader);

 private:
  struct Features;
  struct LazyPredictor;
  Features features(const Matrix& points) const;

  Observations data_;
  Hyperparameters hyper_;
  std::shared_ptr<const ProcessPosterior> posterior_;
  std::shared_ptr<LazyPredictor> predictor_;
  Estimates left_out_;
};

}  // namespace winnow::gp
