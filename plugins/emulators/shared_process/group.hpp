// Outputs that share a kernel, conditioned on the runs.
#pragma once

#include <winnow/emulator.hpp>

#include "kernel.hpp"

namespace winnow::shared_process {

/// With v = whitener × (the correlations with the anchors) and z = (v, the trend), an output's mean
/// is z · its weights, and its variance is its own factor times 1 − |v|² + |spread × z|².
class OutputGroup {
 public:
  /// Small samples are fitted exactly. A large noisy one is projected on some of its sites
  /// (Snelson and Ghahramani 2006), and a large exact one is cut down to the sites that matter.
  OutputGroup(SharedKernel kernel, const SiteSample& sample, const SiteValues& values);
  explicit OutputGroup(Reader& reader);
  void save(Writer& writer) const;

  struct Beliefs {
    MatrixXd means;     ///< a row per point
    ArrayXd variances;  ///< of each point's mean, before the outputs' own factors
  };
  Beliefs predict(const MatrixXd& points) const;
  /// At each site of the sample, without its own runs.
  const Beliefs& left_out() const { return left_out_; }

  const SharedKernel& kernel() const { return kernel_; }
  /// The variance of each output's process.
  const ArrayXd& factors() const { return factors_; }

 private:
  void condition(const SiteSample& sample, const SiteValues& values);
  void project(const SiteSample& sample, const SiteValues& values);
  void set_factors(const SiteSample& sample, const SiteValues& values, const ArrayXd& squares);

  SharedKernel kernel_;
  MatrixXd anchors_;
  std::vector<Index> trend_inputs_;
  MatrixXd whitener_, spread_, weights_;
  ArrayXd factors_;
  Beliefs left_out_;
};

}  // namespace winnow::shared_process
