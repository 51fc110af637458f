#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace winnow {

/// A table of numbers, stored row by row. A row is usually a point or a run.
class Matrix {
 public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns, double fill = 0)
      : rows_(rows), columns_(columns), values_(rows * columns, fill) {}

  static Matrix copy_of(const double* values, std::size_t rows, std::size_t columns) {
    Matrix result(0, columns);
    result.rows_ = rows;
    result.values_.assign(values, values + rows * columns);
    return result;
  }

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  bool empty() const { return rows_ == 0; }
  double* data() { return values_.data(); }
  const double* data() const { return values_.data(); }
  const std::vector<double>& values() const { return values_; }

  double& operator()(std::size_t row, std::size_t column) {
    return values_[row * columns_ + column];
  }
  double operator()(std::size_t row, std::size_t column) const {
    return values_[row * columns_ + column];
  }
  std::span<double> row(std::size_t index) { return {data() + index * columns_, columns_}; }
  std::span<const double> row(std::size_t index) const {
    return {data() + index * columns_, columns_};
  }

  std::vector<double> column(std::size_t index) const {
    std::vector<double> result(rows_);
    for (std::size_t i = 0; i < rows_; ++i) result[i] = (*this)(i, index);
    return result;
  }

  /// The first row added to an empty table sets its width.
  void add_row(std::span<const double> values) {
    if (rows_ == 0) columns_ = values.size();
    values_.insert(values_.end(), values.begin(), values.end());
    ++rows_;
  }

  void add_rows(const Matrix& more) {
    for (std::size_t i = 0; i < more.rows(); ++i) add_row(more.row(i));
  }

  Matrix select(std::span<const std::size_t> rows) const {
    Matrix result(0, columns_);
    result.values_.reserve(rows.size() * columns_);
    for (const std::size_t index : rows) result.add_row(row(index));
    return result;
  }

  Matrix select_columns(std::span<const std::size_t> columns) const {
    Matrix result(rows_, columns.size());
    for (std::size_t i = 0; i < rows_; ++i) {
      for (std::size_t j = 0; j < columns.size(); ++j) result(i, j) = (*this)(i, columns[j]);
    }
    return result;
  }

  Matrix slice(std::size_t first, std::size_t count) const {
    return copy_of(data() + first * columns_, count, columns_);
  }

  bool operator==(const Matrix&) const = default;

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::vector<double> values_;
};

}  // namespace winnow
