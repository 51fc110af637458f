#pragma once

#include <vector>

#include "numerics/algebra/tiles.hpp"

namespace winnow::tiles {

/// A lower triangle with further rows under it, interleaved a tile's width at a time so that a
/// product reads straight through memory.
template <class Real>
class Strips {
 public:
  Strips() = default;

  /// `triangle` has zeros above its diagonal.
  Strips(const Eigen::Ref<const MatrixXd>& triangle, const MatrixXd& further)
      : size_(triangle.rows()), further_(further.rows()) {
    values_.reserve((size_ + tile_columns) * (size_ / 2 + further_ + 2 * tile_columns));
    for (Index row = 0; row < size_; row += tile_columns) pack(triangle, row, length_at(row));
    for (Index row = 0; row < further_; row += tile_columns) pack(further, row, size_);
  }

  Index size() const { return size_; }

  /// Gives |triangle × column|², and writes further × column in whole tiles.
  PanelOf<Real> multiply(const PanelOf<Real>* column, PanelOf<Real>* products) const {
    constexpr simd::ScalableTag<Real> reals;
    const Real* strip = values_.data();
    PanelOf<Real> squares{Zero(reals), Zero(reals), Zero(reals)};
    for (Index row = 0; row < size_; row += tile_columns) {
      const TileOf<Real> tile = next_product(strip, length_at(row), column);
#pragma GCC unroll 8
      for (const PanelOf<Real>& panel : tile) {
        for (Index v = 0; v < panel_vectors; ++v)
          squares[v] = MulAdd(panel[v], panel[v], squares[v]);
      }
    }
    for (Index row = 0; row < further_; row += tile_columns) {
      const TileOf<Real> tile = next_product(strip, size_, column);
#pragma GCC unroll 8
      for (Index c = 0; c < tile_columns; ++c) {
        for (Index v = 0; v < panel_vectors; ++v) products[row + c][v] = tile[c][v];
      }
    }
    return squares;
  }

  /// Moves a tiny value to where products of floats are not slow denormal numbers.
  static Real narrow(double value) {
    return static_cast<Real>(sizeof(Real) < sizeof(double) ? value + 1e-15 : value);
  }

 private:
  Index length_at(Index row) const { return std::min(row + tile_columns, size_); }

  void pack(const Eigen::Ref<const MatrixXd>& rows, Index first, Index length) {
    for (Index j = 0; j < length; ++j) {
      for (Index i = first; i < first + tile_columns; ++i)
        values_.push_back(i < rows.rows() ? narrow(rows(i, j)) : 0);
    }
  }

  static HWY_INLINE TileOf<Real> next_product(const Real*& strip, Index length,
                                              const PanelOf<Real>* column) {
    FactorsOf<Real> rows{};
    for (Index c = 0; c < tile_columns; ++c) rows[c] = strip + c;
    strip += length * tile_columns;
    return tile_product(column, rows, 0, length, tile_columns);
  }

  Index size_ = 0;
  Index further_ = 0;
  std::vector<Real> values_;
};

}  // namespace winnow::tiles
