#include "benchmarks/speed/parts.hpp"
#include "numerics/eigen.hpp"

namespace winnow::lab {

double eigen_product_rate() {
  double best = 0;
  for (const Index size : {256, 512, 1024}) {
    const MatrixXd a = MatrixXd::Random(size, size);
    MatrixXd product(size, size);
    for (int round = 0; round < 5; ++round) {
      best = std::max(best, 2 * std::pow(size, 3) / seconds_of([&] { product.noalias() = a * a; }));
    }
  }
  return best;
}

}  // namespace winnow::lab
