// The kernels, a vector of squared distances at a time. `correlations` is their plain twin.
#pragma once

#include <numbers>
#include <type_traits>

#include "covariance.hpp"
#include "numerics/algebra/tiles.hpp"

namespace winnow::gp {

using namespace tiles;

/// exp(−s) for s in [0, largest_exponent]. That range spares it most of the work of Highway's.
HWY_INLINE Doubles decay(Doubles s) {
  // Adding this rounds to a whole number m, and leaves the exponent of 2ᵐ in the lowest bits.
  const Doubles rounder = Set(doubles, 0x1.8p52 + 1023);
  const Doubles marked = NegMulAdd(s, Set(doubles, std::numbers::log2e), rounder);
  const Doubles m = marked - rounder;
  // ln 2 in two parts, of which the first has few enough bits for an exact product.
  constexpr double ln2_high = 0x1.62e42fefp-1;
  constexpr double ln2_low = 0x1.473de6af278edp-34;
  const Doubles r = MulAdd(m, Set(doubles, ln2_low), MulAdd(m, Set(doubles, ln2_high), s));
  constexpr auto taylor = [] {
    std::array<double, 13> terms{1};
    for (std::size_t k = 1; k < terms.size(); ++k)
      terms[k] = -terms[k - 1] / static_cast<double>(k);
    return terms;
  }();
  // In pairs of terms, which halves the chain of steps that wait on each other.
  const Doubles r_squared = r * r;
  Doubles sum = Set(doubles, taylor.back());
#pragma GCC unroll 6
  for (std::size_t k = taylor.size() - 1; k > 0; k -= 2)
    sum =
        MulAdd(sum, r_squared, MulAdd(r, Set(doubles, taylor[k - 1]), Set(doubles, taylor[k - 2])));
  const simd::RebindToUnsigned<decltype(doubles)> bits;
  return sum * BitCast(doubles, simd::ShiftLeft<52>(BitCast(bits, marked)));
}

/// The kernel's exponent s, from r².
template <Kernel kernel>
HWY_INLINE Doubles exponent_of(Doubles squared) {
  constexpr bool matern = kernel != Kernel::squared_exponential;
  constexpr double stretch = !matern ? 0.5 : kernel == Kernel::matern52 ? 5 : 3;
  const Doubles s = Max(Set(doubles, stretch) * squared, Zero(doubles));
  return Min(matern ? Sqrt(s) : s, Set(doubles, largest_exponent));
}

struct KernelValue {
  Doubles correlation;
  Doubles slope;  ///< in r²
};

template <Kernel kernel>
HWY_INLINE KernelValue kernel_at(Doubles s) {
  const Doubles one = Set(doubles, 1);
  const Doubles fall = decay(s);
  if constexpr (kernel == Kernel::matern52) {
    return {fall * MulAdd(s, MulAdd(s, Set(doubles, 1.0 / 3), one), one),
            MulAdd(fall, s, fall) * Set(doubles, -5.0 / 6)};
  } else if constexpr (kernel == Kernel::matern32) {
    return {MulAdd(fall, s, fall), fall * Set(doubles, -1.5)};
  } else {
    return {fall, fall * Set(doubles, -0.5)};
  }
}

/// Calls `work` with the kernel as a constant.
template <class Work>
void with_kernel(Kernel kernel, const Work& work) {
  using enum Kernel;
  if (kernel == matern52) return work(std::integral_constant<Kernel, matern52>());
  if (kernel == matern32) return work(std::integral_constant<Kernel, matern32>());
  work(std::integral_constant<Kernel, squared_exponential>());
}

/// Rows (z, 1, |z|²) times columns (−2a, |a|², 1) are the squared distances from z to a.
inline MatrixXd distance_rows(const MatrixXd& z) {
  MatrixXd rows(z.rows(), z.cols() + 2);
  rows << z, VectorXd::Ones(z.rows()), z.rowwise().squaredNorm();
  return rows;
}

inline MatrixXd distance_columns(const MatrixXd& a) {
  MatrixXd rows(a.rows(), a.cols() + 2);
  rows << -2 * a, a.rowwise().squaredNorm(), VectorXd::Ones(a.rows());
  return rows.transpose();
}

/// The exponents between a panel of distance rows and the first `count` distance columns. It fills
/// whole tiles. Roots are taken here because they overlap with the products.
template <Kernel kernel>
void fill_exponents(const Panel* rows, const MatrixXd& columns, Index count, Panel* exponents) {
  for (Index j = 0; j < count; j += tile_columns) {
    for (const Panel& squared : tile_product(rows, columns_from(columns, j), 0, columns.rows())) {
      for (Index v = 0; v < panel_vectors; ++v) (*exponents)[v] = exponent_of<kernel>(squared[v]);
      ++exponents;
    }
  }
}

}  // namespace winnow::gp
