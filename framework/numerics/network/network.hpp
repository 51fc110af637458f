// A small multilayer perceptron in single precision. Includes Eigen. A column is a point.
#pragma once

#include <Eigen/Core>
#include <vector>
#include <winnow/bytes.hpp>
#include <winnow/random.hpp>

namespace winnow::network {

using Eigen::ArrayXXf;
using Eigen::Index;
using Eigen::MatrixXf;
using Eigen::VectorXf;

struct Shape {
  Index inputs, width, depth, outputs;

  bool operator==(const Shape&) const = default;
};

/// The standard deviation of a layer's first weights, times the root of its number of inputs.
struct InitialGains {
  double hidden = 1;    ///< keeps the variance of a layer's sums near that of its inputs
  double output = 0.1;  ///< is small, so that the first outputs are near 0
};

/// What a forward pass leaves for the backward one.
struct Pass {
  std::vector<MatrixXf> activations;  ///< per hidden layer
  std::vector<MatrixXf> slopes;       ///< of the activation function there
  MatrixXf outputs;
  MatrixXf delta, next_delta, transposed;
};

/// Hidden layers with a smooth rectifier, and a linear path from the inputs to the outputs. The
/// last input must be the constant 1, which gives the first layer and the outputs their offsets.
class Network {
 public:
  Network() = default;
  Network(Shape shape, Random& random, InitialGains gains = {});
  explicit Network(Reader& reader);
  void save(Writer& writer) const;

  const Shape& shape() const { return shape_; }
  VectorXf& weights() { return weights_; }

  void forward(const MatrixXf& inputs, Pass& pass, bool for_training) const;
  /// Turns the gradient of a loss in the outputs into its gradient in the weights, which it writes
  /// to the start of `gradient`.
  void backward(const MatrixXf& inputs, const MatrixXf& output_gradient, Pass& pass,
                VectorXf& gradient) const;

  /// Soft thresholding: moves each weight toward 0 by this amount, but not past it. The weights on
  /// the inputs move further, so that inert inputs drop out.
  void shrink(float amount);

 private:
  /// A matrix among the weights.
  struct Block {
    Index offset, rows, columns;
  };

  Index lay_out();

  Shape shape_{};
  std::vector<Block> layers_, offsets_;
  Block head_{}, shortcut_{};
  VectorXf weights_;
};

}  // namespace winnow::network
