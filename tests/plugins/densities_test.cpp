// The networks' likelihoods against plain formulas, and their slopes against differences.
#include <gtest/gtest.h>

#include "densities/densities/autoregressive.hpp"
#include "densities/densities/mixture.hpp"
#include "support/seeds.hpp"

namespace densities {
namespace {

ArrayXXf noise_table(Index rows, Index columns, winnow::Random& random) {
  return ArrayXXf(rows, columns).unaryExpr([&](float /*unset*/) {
    return static_cast<float>(random.normal(0, 0.5));
  });
}

template <class Values, class Sum>
void expect_slopes(Values& values, const Values& slopes, const Sum& sum) {
  constexpr float step = 0.01F;
  for (Index i = 0; i < values.size(); ++i) {
    values(i) += step;
    const float above = sum();
    values(i) -= 2 * step;
    EXPECT_NEAR(slopes(i), (above - sum()) / (2 * step), 0.02 * (1 + std::abs(slopes(i)))) << i;
    values(i) += step;
  }
}

TEST(MixtureDensity, HasTheSlopesOfItsValues) {
  winnow::Random random(winnow::lab::shifted(1));
  for (const MixtureHead head : {MixtureHead{1, 2}, {3, 4}, {6, 3}}) {
    const ArrayXXf errors = noise_table(4, head.width, random);
    ArrayXXf outputs = noise_table(4, head.output_count(), random);
    ArrayXf constants = noise_table(head.components * head.constants_each(), 1, random);
    HeadSlopes slopes;
    head.log_densities(errors, outputs, constants, &slopes);
    const auto sum = [&] { return head.log_densities(errors, outputs, constants, nullptr).sum(); };
    expect_slopes(outputs, slopes.outputs, sum);
    expect_slopes(constants, slopes.constants, sum);
  }
}

TEST(MixtureDensity, HasTheSameMassAtAnyInputs) {
  winnow::Random random(winnow::lab::shifted(2));
  const MixtureHead head{2, 3};
  constexpr Index side = 300;
  ArrayXXf grid(side * side, 2);
  for (Index i = 0; i < grid.rows(); ++i) {
    const auto [row, column] = std::div(i, side);
    grid.row(i) << 0.15F * static_cast<float>(row) - 22.5F,
        0.15F * static_cast<float>(column) - 22.5F;
  }
  for (int trial = 0; trial < 3; ++trial) {
    const ArrayXXf outputs = noise_table(1, head.output_count(), random).replicate(grid.rows(), 1);
    const ArrayXf constants =
        0.5F * noise_table(head.components * head.constants_each(), 1, random);
    EXPECT_NEAR(
        0.15 * 0.15 *
            head.log_densities(grid, outputs, constants, nullptr).cast<double>().exp().sum(),
        2 * std::numbers::pi, 0.02);
  }
}

TEST(CellMasses, SumToOneAndHaveTheSlopesOfTheirValues) {
  winnow::Random random(winnow::lab::shifted(3));
  ArrayXXf cells(5, 3);
  cells << -1e4, -0.5, 1e4, -0.5, 0, 0.5, 0, 0.001, 0.001, 0.001, 0.3, 0.299, 0.3, 1e4, 1e4;
  ArrayXXf outputs = noise_table(1, 9, random).replicate(5, 1);
  ArrayXXf slopes;
  EXPECT_NEAR(log_cell_masses(cells, outputs, &slopes).exp().sum(), 1, 1e-4);
  expect_slopes(outputs, slopes, [&] { return log_cell_masses(cells, outputs, nullptr).sum(); });
}

TEST(SmootherErrors, AreThoseOfRefittingWithoutEachRow) {
  winnow::Random random(winnow::lab::shifted(4));
  // With so many inputs there are no radial functions, whose centres would change with the rows.
  const MatrixXd inputs = noise_table(200, 9, random).cast<double>();
  const MatrixXd outputs = inputs.col(0).cwiseProduct(inputs.col(1)) +
                           1e-3 * noise_table(200, 1, random).cast<double>().matrix();
  MatrixXd errors;
  const RidgeSmoother whole(inputs, outputs, VectorXd::Ones(200), {9, 100}, errors);
  MatrixXd ignored;
  const RidgeSmoother without(inputs.topRows(199), outputs.topRows(199), VectorXd::Ones(199),
                              {9, 100}, ignored);
  EXPECT_NEAR(errors(199, 0), outputs(199, 0) - without.at(inputs.bottomRows(1))(0, 0), 2e-5);
  EXPECT_LT((whole.at(inputs) - outputs).norm(), errors.norm());
}

}  // namespace
}  // namespace densities
