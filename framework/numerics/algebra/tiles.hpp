// The register-blocked inner loop of every hand-written matrix product. A panel is a few vectors of
// one column, and a tile is a few columns of panels. Includes Eigen and Highway.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "numerics/algebra/eigen.hpp"
#include "numerics/algebra/lanes.hpp"

namespace winnow::tiles {

inline constexpr simd::ScalableTag<double> doubles;
using Doubles = simd::Vec<decltype(doubles)>;
inline constexpr Index lanes = simd::MaxLanes(doubles);

// A tile's sums take three quarters of the registers, which leaves four or more for the operands.
inline constexpr Index panel_vectors = 3;
inline constexpr Index panel_rows = panel_vectors * lanes;
inline constexpr Index tile_columns = lanes == 8 ? 8 : lanes == 4 ? 4 : 3;
static_assert(panel_rows % tile_columns == 0);

/// Consecutive rows of one column: `panel_rows` doubles, or as many floats as take that room.
template <class Real>
using PanelOf = std::array<simd::Vec<simd::ScalableTag<Real>>, panel_vectors>;
template <class Real>
using TileOf = std::array<PanelOf<Real>, tile_columns>;
/// Where the factors of each of a tile's columns start.
template <class Real>
using FactorsOf = std::array<const Real*, tile_columns>;

using Panel = PanelOf<double>;
using Tile = TileOf<double>;
using Factors = FactorsOf<double>;

/// An array of vectors that are 0. On ARM, empty braces would leave them unset.
template <class Vectors>
HWY_INLINE Vectors zeros() {
  Vectors vectors;
  vectors.fill(Zero(simd::DFromV<typename Vectors::value_type>()));
  return vectors;
}

HWY_INLINE Panel filled(double value) {
  const Doubles spread = Set(doubles, value);
  return {spread, spread, spread};
}

HWY_INLINE void add_multiple(Panel& sum, double factor, const Panel& panel) {
  const Doubles spread = Set(doubles, factor);
  for (Index v = 0; v < panel_vectors; ++v) sum[v] = MulAdd(spread, panel[v], sum[v]);
}

HWY_INLINE Panel times(double factor, Panel panel) {
  for (Doubles& part : panel) part = part * Set(doubles, factor);
  return panel;
}

/// Rows past the end of the matrix read as zeros, and are not written.
HWY_INLINE Panel load_panel(const MatrixXd& matrix, Index first_row, Index column) {
  const double* from = matrix.col(column).data() + first_row;
  std::array<double, panel_rows> padded;  // NOLINT(*-member-init): it is seldom used
  if (matrix.rows() - first_row < panel_rows) {
    padded.fill(0);
    std::copy_n(from, matrix.rows() - first_row, padded.begin());
    from = padded.data();
  }
  return {LoadU(doubles, from), LoadU(doubles, from + lanes), LoadU(doubles, from + 2 * lanes)};
}

HWY_INLINE std::array<double, panel_rows> values_of(const Panel& panel) {
  std::array<double, panel_rows> values;  // NOLINT(*-member-init)
  for (Index v = 0; v < panel_vectors; ++v) StoreU(panel[v], doubles, &values[v * lanes]);
  return values;
}

HWY_INLINE void store_panel(const Panel& panel, MatrixXd& matrix, Index first_row, Index column) {
  double* to = matrix.col(column).data() + first_row;
  if (matrix.rows() - first_row < panel_rows) {
    std::copy_n(values_of(panel).begin(), matrix.rows() - first_row, to);
    return;
  }
  for (Index v = 0; v < panel_vectors; ++v) StoreU(panel[v], doubles, to + v * lanes);
}

inline void load_panels(const MatrixXd& matrix, Index first_row, Index columns, Panel* panels) {
  for (Index j = 0; j < columns; ++j) panels[j] = load_panel(matrix, first_row, j);
}

/// A matrix's own columns as factors. Past the end the last is repeated.
HWY_INLINE Factors columns_from(const MatrixXd& matrix, Index first) {
  Factors factors{};
  for (Index c = 0; c < tile_columns; ++c)
    factors[c] = matrix.col(std::min(first + c, matrix.cols() - 1)).data();
  return factors;
}

/// For each column c, Σ panels[k] × factors[c][k × step] over k in [from, to). `panels[k]` may be
/// any array of one to three vectors.
template <class Panels, class Real>
HWY_INLINE auto tile_product(const Panels& panels, const FactorsOf<Real>& factors, Index from,
                             Index to, Index step = 1) {
  using Part = std::remove_cvref_t<decltype(panels[0])>;
  constexpr std::size_t vectors = std::tuple_size_v<Part>;
  return [&]<std::size_t... c>(std::index_sequence<c...>) __attribute__((always_inline)) {
    constexpr simd::DFromV<typename Part::value_type> reals;
    std::array<Part, tile_columns> sums{((void)c, zeros<Part>())...};
    for (Index k = from; k < to; ++k) {
      // If these were held as an array, gcc would store them at every step.
      auto top = panels[k][0];
      auto middle = panels[k][vectors / 2];
      auto bottom = panels[k][vectors - 1];
      keep_in_register(top);
      if constexpr (vectors > 1) keep_in_register(middle);
      if constexpr (vectors > 2) keep_in_register(bottom);
      const auto add = [&](Part & sum, auto factor) __attribute__((always_inline)) {
        sum[0] = MulAdd(factor, top, sum[0]);
        if constexpr (vectors > 1) sum[1] = MulAdd(factor, middle, sum[1]);
        if constexpr (vectors > 2) sum[2] = MulAdd(factor, bottom, sum[2]);
      };
      (add(sums[c], Set(reals, factors[c][k * step])), ...);
    }
    return std::array<Part, tile_columns>{sums[c]...};
  }
  (std::make_index_sequence<tile_columns>());
}

}  // namespace winnow::tiles
