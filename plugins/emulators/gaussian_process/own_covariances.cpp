#include <cmath>

#include "kernel_lanes.hpp"

namespace winnow::gp {
namespace {

template <Kernel kernel>
void fill_covariances(const MatrixXd& z, double variance, MatrixXd& values, MatrixXd* slopes) {
  const Index n = z.rows();
  const MatrixXd rows = distance_rows(z);
  const MatrixXd columns = distance_columns(z);
  std::vector<Panel> points(rows.cols());
  std::vector<Panel> exponents(n + tile_columns);
  for (Index i = 0; i < n; i += panel_rows) {
    const Index end = std::min(i + panel_rows, n);
    load_panels(rows, i, rows.cols(), points.data());
    fill_exponents<kernel>(points.data(), columns, end, exponents.data());
    for (Index j = 0; j < end; ++j) {
      const auto [a, b, c] =
          std::array{kernel_at<kernel>(exponents[j][0]), kernel_at<kernel>(exponents[j][1]),
                     kernel_at<kernel>(exponents[j][2])};
      store_panel(times(variance, {a.correlation, b.correlation, c.correlation}), values, i, j);
      if (slopes != nullptr)
        store_panel(times(variance, {a.slope, b.slope, c.slope}), *slopes, i, j);
    }
  }
}

}  // namespace

void own_covariances(const MatrixXd& z, const Hyperparameters& hyper, MatrixXd& values,
                     MatrixXd* slopes) {
  const double variance = std::exp(hyper.log_variance);
  values.resize(z.rows(), z.rows());
  if (slopes != nullptr) slopes->resize(z.rows(), z.rows());
  with_kernel(hyper.kernel,
              [&](auto kernel) { fill_covariances<kernel()>(z, variance, values, slopes); });
  values.diagonal().setConstant(variance);
  if (slopes != nullptr) slopes->diagonal().setZero();
}

}  // namespace winnow::gp
