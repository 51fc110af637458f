// A network that gives the parameters of a density. It is trained by maximum likelihood, and stops
// early once the likelihood of held-back rows no longer rises. A row is an example.
#pragma once

#include <functional>
#include <winnow/host.hpp>
#include <winnow/random.hpp>

#include "numerics/algebra/eigen.hpp"
#include "numerics/network/network.hpp"

namespace densities {

using Eigen::ArrayXf;
using Eigen::ArrayXXf;
using Eigen::MatrixXf;
using winnow::Index;

/// The gradient of a sum of log-likelihoods in the network's outputs, and in its constants.
struct HeadSlopes {
  ArrayXXf outputs;
  ArrayXf constants;
};

class DensityNetwork {
 public:
  /// The sum of the log-likelihoods of some rows, and its slopes unless that is null.
  using Head = std::function<float(std::span<const Index> rows, const ArrayXXf& outputs,
                                   const ArrayXf& constants, HeadSlopes* slopes)>;

  struct Course {
    Index runs;   ///< each has the same number of adjacent rows, and they are in random order
    Index batch;  ///< rows in a step
  };

  DensityNetwork() = default;
  /// Its outputs start at 0. The constants are learned too, and depend on no input.
  DensityNetwork(Index inputs, Index outputs, ArrayXf constants, winnow::Random& random);

  void train(const MatrixXf& inputs, const Head& head, Course course, const winnow::Host& host,
             winnow::Random& random);
  ArrayXXf outputs(const MatrixXf& inputs) const;
  const ArrayXf& constants() const { return constants_; }

 private:
  /// Takes the network's weights, followed by the constants.
  void set_parameters(const Eigen::VectorXf& parameters);

  winnow::network::Network network_;
  ArrayXf constants_;
};

}  // namespace densities
