#include "product.hpp"

#include <algorithm>
#include <array>

#include "numerics/algebra/lanes.hpp"

namespace winnow::network {
namespace {

struct Product {
  const float* left;
  std::ptrdiff_t rows;
  Strided right;
  float* result;
  bool adding;

  /// The rows from `first`, in so many vectors. A vector or column that would pass the end overlaps
  /// the one before it, which is harmless because a tile is read before it is written.
  template <int vectors, class Tag>
  HWY_NOINLINE void fill_rows(Tag floats, std::ptrdiff_t first) const {
    constexpr auto lanes = static_cast<std::ptrdiff_t>(simd::MaxLanes(Tag()));
    constexpr int columns = lanes == 16 ? 8 : 4;  // as many sums as the registers hold
    std::array<std::ptrdiff_t, vectors> row{};
    for (int v = 0; v < vectors; ++v) row[v] = std::min(first + v * lanes, rows - lanes);
    for (std::ptrdiff_t start = 0; start < right.columns; start += columns) {
      std::array<const float*, columns> factors{};
      std::array<float*, columns> to{};
      simd::Vec<Tag> sums[columns][vectors];  // NOLINT(*-c-arrays): gcc spills a std::array
#pragma GCC unroll 8
      for (int c = 0; c < columns; ++c) {
        const std::ptrdiff_t column = std::min(start + c, right.columns - 1);
        factors[c] = right.values + column * right.column_step;
        to[c] = result + column * rows;
#pragma GCC unroll 3
        for (int v = 0; v < vectors; ++v)
          sums[c][v] = adding ? LoadU(floats, to[c] + row[v]) : Zero(floats);
      }
      const float* from = left;
      for (std::ptrdiff_t k = 0, at = 0; k < right.rows; ++k, at += right.row_step, from += rows) {
        simd::Vec<Tag> parts[vectors];  // NOLINT(*-c-arrays)
#pragma GCC unroll 3
        for (int v = 0; v < vectors; ++v) {
          parts[v] = LoadU(floats, from + row[v]);
          keep_in_register(parts[v]);
        }
#pragma GCC unroll 8
        for (int c = 0; c < columns; ++c) {
          const auto factor = Set(floats, factors[c][at]);
#pragma GCC unroll 3
          for (int v = 0; v < vectors; ++v) sums[c][v] = MulAdd(parts[v], factor, sums[c][v]);
        }
      }
#pragma GCC unroll 8
      for (int c = 0; c < columns; ++c) {
#pragma GCC unroll 3
        for (int v = 0; v < vectors; ++v) StoreU(sums[c][v], floats, to[c] + row[v]);
      }
    }
  }

  /// With the widest vectors that the rows fill.
  template <std::size_t most_lanes>
  void fill() const {
    constexpr simd::CappedTag<float, most_lanes> floats;
    constexpr auto lanes = static_cast<std::ptrdiff_t>(simd::MaxLanes(floats));
    if constexpr (lanes > 1) {
      if (rows < lanes) return fill<lanes / 2>();
    }
    if (rows == lanes) return fill_rows<1>(floats, 0);
    // No last tile has one vector, which would overlap the tile before it.
    for (std::ptrdiff_t first = 0; first < rows;) {
      const std::ptrdiff_t vectors = (rows - first + lanes - 1) / lanes;
      const bool three = vectors == 3 || vectors > 4;
      three ? fill_rows<3>(floats, first) : fill_rows<2>(floats, first);
      first += (three ? 3 : 2) * lanes;
    }
  }
};

}  // namespace

void multiply(const float* left, std::ptrdiff_t rows, const Strided& right, float* result,
              bool adding) {
  Product{left, rows, right, result, adding}.fill<16>();
}

}  // namespace winnow::network
