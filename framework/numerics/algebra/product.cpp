#include "numerics/algebra/product.hpp"

#include "numerics/algebra/tiles.hpp"

namespace winnow::tiles {
namespace {

/// Some rows of a matrix as panels, read in place. A vector that would pass the last row is moved
/// up to overlap the one before it.
template <class Tag, std::size_t vectors>
struct RowBand {
  const float* values;
  Index rows, first;

  HWY_INLINE Index row(Index v) const {
    constexpr Index width = simd::MaxLanes(Tag());
    return std::min(first + v * width, rows - width);
  }
  HWY_INLINE auto operator[](Index column) const {
    std::array<simd::Vec<Tag>, vectors> panel;  // NOLINT(*-member-init)
    for (std::size_t v = 0; v < vectors; ++v)
      panel[v] = LoadU(Tag(), values + column * rows + row(v));
    return panel;
  }
};

template <class Tag, std::size_t vectors>
HWY_NOINLINE void multiply_band(RowBand<Tag, vectors> left, Strided right, float* result,
                                bool adding) {
  const RowBand<Tag, vectors> earlier{result, left.rows, left.first};
  for (Index j = 0; j < right.columns; j += tile_columns) {
    FactorsOf<float> factors{};
    for (Index c = 0; c < tile_columns; ++c)
      factors[c] = right.values + std::min(j + c, right.columns - 1) * right.column_step;
    const auto sums = tile_product(left, factors, 0, right.rows, right.row_step);
#pragma GCC unroll 8
    for (Index c = 0; c < tile_columns; ++c) {
      if (j + c >= right.columns) break;
      // The whole panel is read before any of it is written, because its vectors may overlap.
      const auto base = adding ? earlier[j + c] : zeros<decltype(earlier[0])>();
      for (std::size_t v = 0; v < vectors; ++v)
        StoreU(sums[c][v] + base[v], Tag(), result + (j + c) * left.rows + left.row(v));
    }
  }
}

/// Uses the widest vectors that the rows can fill.
template <class Tag>
void multiply_bands(const float* left, Index rows, const Strided& right, float* result,
                    bool adding) {
  constexpr Index width = simd::MaxLanes(Tag());
  if constexpr (width > 1) {
    if (rows < width)
      return multiply_bands<simd::CappedTag<float, width / 2>>(left, rows, right, result, adding);
  }
  if (rows == width) return multiply_band<Tag, 1>({left, rows, 0}, right, result, adding);
  // The last band must not be a single vector, which would overlap the band before it.
  for (Index first = 0; first < rows;) {
    const Index vectors = (rows - first + width - 1) / width;
    const bool three = vectors == 3 || vectors > 4;
    three ? multiply_band<Tag, 3>({left, rows, first}, right, result, adding)
          : multiply_band<Tag, 2>({left, rows, first}, right, result, adding);
    first += (three ? 3 : 2) * width;
  }
}

}  // namespace
}  // namespace winnow::tiles

void winnow::multiply(const float* left, std::ptrdiff_t rows, const Strided& right, float* result,
                      bool adding) {
  tiles::multiply_bands<simd::ScalableTag<float>>(left, rows, right, result, adding);
}
