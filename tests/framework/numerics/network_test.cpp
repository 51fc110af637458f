#include <gtest/gtest.h>

#include "numerics/network/adam.hpp"
#include "numerics/network/network.hpp"
#include "support/seeds.hpp"

namespace winnow::network {
namespace {

TEST(NeuralNetwork, PropagatesTheGradientBack) {
  Random random(lab::shifted(1));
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

TEST(Adam, FindsAMinimumDespiteAHugeGradientAndOneThatIsNotFinite) {
  const VectorXf target = VectorXf::LinSpaced(5, -1, 1);
  VectorXf weights = VectorXf::Zero(5);
  Adam adam(5, 1);
  adam.step(weights, VectorXf::Constant(5, 1e12F), 0.02F);
  adam.step(weights, VectorXf::Constant(5, std::nanf("")), 0.02F);
  for (int step = 0; step < 300; ++step) adam.step(weights, weights - target, 0.02F);
  EXPECT_LT((weights - target).norm(), 0.01);
}

}  // namespace
}  // namespace winnow::network
