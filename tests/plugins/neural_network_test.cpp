#include <gtest/gtest.h>

#include "emulators/neural_network/network.hpp"
#include "emulators/neural_network/product.hpp"

namespace winnow::network {
namespace {

TEST(NeuralNetwork, MultipliesMatricesOfEveryShape) {
  Random random(1);
  const auto draw = [&] { return static_cast<float>(random.normal()); };
  for (Index rows = 1; rows < 70; ++rows) {
    const Index inner = 1 + rows % 5;
    const Index columns = 1 + rows % 11;
    const bool adding = rows % 3 != 0;
    const MatrixXf left = MatrixXf::NullaryExpr(rows, inner, draw);
    const MatrixXf right = MatrixXf::NullaryExpr(columns, inner, draw);
    MatrixXf result = MatrixXf::NullaryExpr(rows, columns, draw);
    const MatrixXf expected = left.lazyProduct(right.transpose()) + (adding ? 1.0F : 0.0F) * result;
    multiply(left.data(), rows, Strided{right.data(), columns, inner, 1, columns}.transposed(),
             result.data(), adding);
    EXPECT_TRUE(result.isApprox(expected, 1e-5F)) << rows;
  }
}

TEST(NeuralNetwork, PropagatesTheGradientBack) {
  Random random(1);
  Network network({4, 7, 3, 2}, random);
  const auto draw = [&] { return static_cast<float>(random.normal()); };
  const MatrixXf inputs = MatrixXf::NullaryExpr(4, 5, draw);
  const MatrixXf direction = MatrixXf::NullaryExpr(2, 5, draw);
  Pass pass;
  VectorXf gradient;
  network.forward(inputs, pass, true);
  network.backward(inputs, direction, pass, gradient);
  for (Index k = 0; k < gradient.size(); ++k) {
    const auto value_after = [&](float step) {
      network.weights()[k] += step;
      network.forward(inputs, pass, false);
      network.weights()[k] -= step;
      return pass.outputs.cwiseProduct(direction).sum();
    };
    EXPECT_NEAR(gradient[k], (value_after(0.01F) - value_after(-0.01F)) / 0.02F, 2e-3) << k;
  }
}

}  // namespace
}  // namespace winnow::network
