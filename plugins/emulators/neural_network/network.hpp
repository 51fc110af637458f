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
  Network(Shape shape, Random& random);
  explicit Network(Reader& reader);
  void save(Writer& writer) const;

  const Shape& shape() const { return shape_; }
  VectorXf& weights() { return weights_; }

  void forward(const MatrixXf& inputs, Pass& pass, bool for_training) const;
  /// The gradient in the weights of a loss whose gradient in the outputs is given.
  void backward(const MatrixXf& inputs, const MatrixXf& output_gradient, Pass& pass,
                VectorXf& gradient) const;

  /// Moves each weight toward 0, and no further: those on the inputs by more than the rest.
  void shrink(float amount);

 private:
  /// A matrix among the weights.
  struct Block {
    Index offset, rows, columns;
  };

  Index lay_out();

  Shape shape_;
  std::vector<Block> layers_, offsets_;
  Block head_{}, shortcut_{};
  VectorXf weights_;
};

}  // namespace winnow::network
