#pragma once

#include <memory>
#include <vector>

#include "hyperparameters.hpp"

namespace winnow::gp {

struct Estimates {
  std::vector<double> mean;
  std::vector<double> variance;
};

/// A Gaussian process given its observations: universal kriging.
///
///     E(x) = hᵀβ + kᵀC⁻¹(y − Hβ)     V(x) = σ² − kᵀC⁻¹k + uᵀ(HᵀC⁻¹H)⁻¹u,   u = h − HᵀC⁻¹k
class Process {
 public:
  Process(Observations data, Hyperparameters hyper);

  const Observations& data() const { return data_; }
  const Hyperparameters& hyper() const { return hyper_; }

  Estimates predict(const Matrix& points, bool with_variance) const;
  Matrix covariance(const Matrix& points) const;
  /// At each observed point, without its own observation: the error is (Qy)ᵢ / Qᵢᵢ, with variance
  /// 1 / Qᵢᵢ, of which the observation's noise is taken off here.
  const Estimates& leave_one_out() const { return left_out_; }
  /// The trend's coefficients, and their variances.
  Estimates trend() const;

  /// The algebra is not saved, but done again on loading.
  void save(Writer& writer) const;
  static Process load(Reader& reader);

 private:
  struct Algebra;
  Observations data_;
  Hyperparameters hyper_;
  std::shared_ptr<const Algebra> algebra_;
  Estimates left_out_;
};

}  // namespace winnow::gp
