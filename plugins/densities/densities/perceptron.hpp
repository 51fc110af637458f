// A small network with two hidden layers, trained by Adam until rows that it does not learn from
// stop gaining.
#pragma once

#include <functional>
#include <winnow/host.hpp>
#include <winnow/random.hpp>

#include "numerics/algebra/eigen.hpp"

namespace densities {

using Eigen::ArrayXf;
using Eigen::ArrayXXf;
using Eigen::MatrixXf;
using winnow::Index;

/// Of a sum of log-likelihoods, by the network's outputs and by its constants.
struct HeadSlopes {
  ArrayXXf outputs;
  ArrayXf constants;
};

class Perceptron {
 public:
  /// The sum of the log-likelihoods of some rows, and its slopes unless that is null.
  using Head = std::function<float(std::span<const Index> rows, const ArrayXXf& outputs,
                                   const ArrayXf& constants, HeadSlopes* slopes)>;

  struct Course {
    Index runs;   ///< each has the same number of adjacent rows, and they are in random order
    Index batch;  ///< rows in a step
  };

  Perceptron() = default;
  /// Its outputs start at 0. The constants are learned too, and depend on no input.
  Perceptron(Index inputs, Index outputs, const ArrayXf& constants, winnow::Random& random);

  void train(const MatrixXf& inputs, const Head& head, Course course, const winnow::Host& host,
             winnow::Random& random);
  ArrayXXf outputs(const MatrixXf& inputs) const;
  ArrayXf constants() const { return weights_.tail(constant_count_); }

 private:
  struct Pass;

  Index input_count_ = 0, output_count_ = 0, constant_count_ = 0;
  ArrayXf weights_;
};

}  // namespace densities
