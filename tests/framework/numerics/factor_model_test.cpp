#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <cmath>
#include <winnow/random.hpp>

#include "numerics/statistics/correlated_normal.hpp"
#include "numerics/statistics/factor_model.hpp"
#include "numerics/statistics/normal.hpp"
#include "support/seeds.hpp"

namespace winnow {
namespace {

/// Compares with a plain Cholesky factor of each case's whole matrix.
void expect_as_whole(const std::vector<NormalTerms>& fast, std::span<const ErrorKind> kinds,
                     Matrix errors, double (*between)(const Matrix&, std::size_t, std::size_t)) {
  const std::size_t size = errors.columns();
  ASSERT_EQ(fast.size(), errors.rows());
  for (std::size_t i = 0; i < errors.rows(); ++i) {
    Matrix whole(size, size);
    for (std::size_t a = 0; a < size; ++a) {
      whole(a, a) = 1;
      for (std::size_t b = 0; b < a; ++b) {
        for (const auto& [correlation, sds] : kinds)
          whole(a, b) += between(correlation, a, b) * sds(i, a) * sds(i, b);
      }
    }
    cholesky_in_place(whole);
    solve_lower(whole, errors.row(i));
    double log_determinant = 0;
    for (std::size_t a = 0; a < size; ++a) log_determinant += 2 * std::log(whole(a, a));
    EXPECT_NEAR(fast[i].distance, squared_length(errors.row(i)), 1e-9);
    EXPECT_NEAR(fast[i].log_determinant, log_determinant, 1e-9);
  }
}

TEST(CorrelatedNormals, AgreeWithOneCholeskyFactorACase) {
  Random random(lab::shifted(1));
  for (const std::size_t size : {1, 2, 20, 31}) {
    constexpr std::size_t cases = 21;
    std::vector<ErrorKind> kinds(2, {Matrix(size, size), Matrix(cases, size)});
    Matrix errors(cases, size);
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        kinds[0].correlation(a, b) = std::pow(0.99, a - b);
        kinds[1].correlation(a, b) = std::pow(-0.5, a - b);
      }
      for (std::size_t i = 0; i < cases; ++i) {
        const double angle = random.uniform(0, 1.5);
        kinds[0].sds(i, a) = std::cos(angle);
        kinds[1].sds(i, a) = 0.9 * std::sin(angle);
        errors(i, a) = random.normal();
      }
    }
    expect_as_whole(correlated_normals(kinds, errors), kinds, errors,
                    [](const Matrix& all, std::size_t a, std::size_t b) { return all(a, b); });
  }
}

TEST(FactorModel, AgreesWithTheWholeCholeskyFactor) {
  Random random(lab::shifted(1));
  for (std::size_t rank = 0; rank < 6; ++rank) {
    constexpr std::size_t cases = 21, size = 45;
    const auto uniform = [&](std::size_t rows, double low, double high) {
      Matrix table(rows, size);
      std::generate_n(table.data(), rows * size, [&] { return random.uniform(low, high); });
      return table;
    };
    const std::array kinds{ErrorKind{uniform(rank, -0.4, 0.4), uniform(cases, 0, 0.7)},
                           ErrorKind{uniform(rank / 2, -0.7, 0.7), uniform(cases, 0, 0.7)}};
    const Matrix errors = uniform(cases, -2, 2);
    expect_as_whole(factor_normals(kinds, errors), kinds, errors,
                    [](const Matrix& factors, std::size_t a, std::size_t b) {
                      double sum = 0;
                      for (std::size_t k = 0; k < factors.rows(); ++k)
                        sum += factors(k, a) * factors(k, b);
                      return sum;
                    });
  }
}

TEST(FactorModel, FindsASharedCorrelationAndInventsNone) {
  Random random(lab::shifted(1));
  for (const double shared : {0.0, 0.8}) {
    Matrix rows(500, 60);
    for (std::size_t i = 0; i < rows.rows(); ++i) {
      const double common = random.normal();
      for (double& value : rows.row(i))
        value = std::sqrt(shared) * common + std::sqrt(1 - shared) * random.normal();
    }
    const Matrix factors = correlation_factors(rows, 6);
    double correlation = 0;
    for (std::size_t k = 0; k < factors.rows(); ++k) correlation += factors(k, 3) * factors(k, 40);
    EXPECT_NEAR(correlation, shared, 0.05);
  }
}

}  // namespace

}  // namespace winnow
