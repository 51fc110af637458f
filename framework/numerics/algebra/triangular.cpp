#include "numerics/algebra/triangular.hpp"

#include <cmath>

#include "numerics/algebra/tiles.hpp"

namespace winnow::tiles {
namespace {

/// The columns from `first_column` on, as the rows of panels[from] to panels[to − 1].
void load_transposed(const MatrixXd& matrix, Index first_column, Index from, Index to,
                     Panel* panels) {
  auto* values = reinterpret_cast<double*>(panels);
  for (Index r = 0; r < panel_rows; ++r) {
    const double* column = matrix.col(std::min(first_column + r, matrix.cols() - 1)).data();
    for (Index k = from; k < to; ++k) values[k * panel_rows + r] = column[k];
  }
}

void store_transposed(const Panel* panels, Index from, Index to, MatrixXd& matrix,
                      Index first_column) {
  const auto* values = reinterpret_cast<const double*>(panels);
  for (Index r = 0; r < std::min(panel_rows, matrix.cols() - first_column); ++r) {
    double* column = matrix.col(first_column + r).data();
    for (Index k = from; k < to; ++k) column[k] = values[k * panel_rows + r];
  }
}

/// Factorises the block on the diagonal that starts at row `first`, given as its columns. `matrix`
/// must still hold the original diagonal there.
bool factorise_square(Panel* square, const MatrixXd& matrix, Index first, BadPivot policy) {
  // A pivot below this share of its diagonal entry is rounding error. The second serves a 0 entry.
  constexpr double rounding_share = 1e-14, least_pivot = 1e-200;
  const Index size = std::min(panel_rows, matrix.rows() - first);
  bool positive = true;
  for (Index c = 0; c < size; ++c) {
    double pivot = values_of(square[c])[c];
    positive &= pivot > 0 && std::isfinite(pivot);
    const double least = rounding_share * std::abs(matrix(first + c, first + c)) + least_pivot;
    if (policy == BadPivot::raise && pivot < least)
      reinterpret_cast<double*>(&square[c])[c] = pivot = least;
    square[c] = times(1 / std::sqrt(pivot), square[c]);
    const auto column = values_of(square[c]);
    for (Index later = c + 1; later < size; ++later)
      add_multiple(square[later], -column[later], square[c]);
  }
  return positive;
}

}  // namespace
}  // namespace winnow::tiles

namespace winnow {

// Works down from the top, a panel of rows at a time. Left of the diagonal it solves x Lᵀ = a.
bool factorise(MatrixXd& matrix, BadPivot policy) {
  using namespace tiles;
  const Index n = matrix.rows();
  std::vector<Panel> x(n + panel_rows);
  VectorXd reciprocals(n);
  bool positive = true;
  for (Index i = 0; i < n; i += panel_rows) {
    const Index end = std::min(i + panel_rows, n);
    for (Index c = i; c < end; ++c) matrix.col(c).segment(i, c - i).setZero();
    load_panels(matrix, i, end, x.data());
    for (Index j = 0; j < i; j += tile_columns) {
      const Factors rows = columns_from(matrix, j);
      Tile sums = tile_product(x.data(), rows, 0, j);
      for (Index c = 0; c < tile_columns; ++c) {
        add_multiple(sums[c], -1, x[j + c]);
        x[j + c] = times(-reciprocals[j + c], sums[c]);
        for (Index later = c + 1; later < tile_columns; ++later)
          add_multiple(sums[later], rows[later][j + c], x[j + c]);
      }
    }
    store_transposed(x.data(), 0, i, matrix, i);
    for (Index j = i; j < end; j += tile_columns) {
      const Tile sums = tile_product(x.data(), columns_from(matrix, j), 0, i);
      for (Index c = 0; c < tile_columns; ++c) add_multiple(x[j + c], -1, sums[c]);
    }
    positive &= factorise_square(&x[i], matrix, i, policy);
    if (!positive && policy == BadPivot::stop) return false;
    for (Index j = 0; j < end; ++j) store_panel(x[j], matrix, i, j);
    for (Index c = i; c < end; ++c) {
      reciprocals[c] = 1 / matrix(c, c);
      for (Index r = i; r < c; ++r) matrix(r, c) = matrix(c, r);
    }
  }
  return positive;
}

// Works up from the bottom, solving x L = I for a panel of rows at a time.
void invert_lower(MatrixXd& lower) {
  using namespace tiles;
  const Index n = lower.rows();
  if (n == 0) return;
  const VectorXd reciprocals = lower.diagonal().cwiseInverse();
  const MatrixXd identity = MatrixXd::Identity(panel_rows, panel_rows);
  std::vector<Panel> x(n);
  for (Index i = (n - 1) / panel_rows * panel_rows; i >= 0; i -= panel_rows) {
    const Index end = std::min(i + panel_rows, n);
    for (Index j = (end - 1) / tile_columns * tile_columns; j >= 0; j -= tile_columns) {
      const Factors columns = columns_from(lower, j);
      Tile sums = tile_product(x.data(), columns, j + tile_columns, end);
      for (Index c = tile_columns - 1; c >= 0; --c) {
        if (j + c >= end) continue;
        if (j >= i) add_multiple(sums[c], -1, load_panel(identity, 0, j + c - i));
        x[j + c] = times(-reciprocals[j + c], sums[c]);
        for (Index earlier = 0; earlier < c; ++earlier)
          add_multiple(sums[earlier], columns[earlier][j + c], x[j + c]);
      }
    }
    for (Index j = 0; j < end; ++j) store_panel(x[j], lower, i, j);
    for (Index c = i; c < end; ++c) lower.col(c).head(i).setZero();
  }
}

// Works down from the top, in place, since a panel of the result needs no row above it.
void square_lower(MatrixXd& lower, const MatrixXd& removed) {
  using namespace tiles;
  const Index n = lower.rows();
  const MatrixXd negated = -removed.transpose();
  std::vector<Panel> x(n);
  std::vector<Panel> own(removed.cols());
  for (Index i = 0; i < n; i += panel_rows) {
    const Index end = std::min(i + panel_rows, n);
    load_transposed(lower, i, i, n, x.data());
    load_panels(removed, i, removed.cols(), own.data());
    for (Index j = 0; j < end; j += tile_columns) {
      Tile sums = tile_product(x.data(), columns_from(lower, j), i, n);
      const Tile less = tile_product(own.data(), columns_from(negated, j), 0, removed.cols());
      for (Index c = 0; c < std::min(tile_columns, end - j); ++c) {
        add_multiple(sums[c], 1, less[c]);
        store_panel(sums[c], lower, i, j + c);
      }
    }
  }
}

MatrixXd symmetric_times(const MatrixXd& lower, const MatrixXd& right) {
  using namespace tiles;
  const Index n = lower.rows();
  MatrixXd product(n, right.cols());
  std::vector<Panel> x(n);
  auto* values = reinterpret_cast<double*>(x.data());
  for (Index i = 0; i < n; i += panel_rows) {
    const Index end = std::min(i + panel_rows, n);
    load_panels(lower, i, end, x.data());
    load_transposed(lower, i, end, n, x.data());
    for (Index c = i; c < end; ++c) {
      for (Index r = i; r < c; ++r) values[c * panel_rows + r - i] = lower(c, r);
    }
    for (Index j = 0; j < right.cols(); j += tile_columns) {
      const Tile sums = tile_product(x.data(), columns_from(right, j), 0, n);
      for (Index c = 0; c < std::min(tile_columns, right.cols() - j); ++c)
        store_panel(sums[c], product, i, j + c);
    }
  }
  return product;
}

MatrixXd lower_times(const MatrixXd& lower, const MatrixXd& right) {
  return lower.triangularView<Eigen::Lower>() * right;
}

MatrixXd lower_solve(const MatrixXd& lower, MatrixXd right) {
  // One column is solved without the copy of the triangle that a matrix needs.
  if (right.cols() == 1) {
    lower.triangularView<Eigen::Lower>().solveInPlace(right.col(0));
  } else {
    lower.triangularView<Eigen::Lower>().solveInPlace(right);
  }
  return right;
}

VectorXd upper_solve(const MatrixXd& lower, const VectorXd& right) {
  return lower.triangularView<Eigen::Lower>().transpose().solve(right);
}

}  // namespace winnow
