// Between winnow's tables and Eigen. Slow to compile: include it from source files only.
//
// Eigen's order of summing depends on where data is aligned. Computing only on its own matrices,
// never on a map of a std::vector, keeps results the same from run to run.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>
#include <winnow/matrix.hpp>

namespace winnow {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

inline Index index_of(std::size_t count) { return static_cast<Index>(count); }

inline MatrixXd to_eigen(const Matrix& table) {
  return Eigen::Map<const RowMajor>(table.data(), index_of(table.rows()),
                                    index_of(table.columns()));
}
inline VectorXd to_eigen(std::span<const double> values) {
  return Eigen::Map<const VectorXd>(values.data(), index_of(values.size()));
}
inline Matrix to_table(const MatrixXd& matrix) {
  Matrix table(matrix.rows(), matrix.cols());
  Eigen::Map<RowMajor>(table.data(), matrix.rows(), matrix.cols()) = matrix;
  return table;
}
inline std::vector<double> to_vector(const VectorXd& values) {
  return {values.data(), values.data() + values.size()};
}

}  // namespace winnow
