// The vectorised exponential of the kernels, against the standard library.
#include <gtest/gtest.h>

#include "emulators/gaussian_process/kernel_lanes.hpp"

namespace winnow::gp {
namespace {

TEST(KernelLanes, DecayAsTheExponentialDoes) {
  for (int step = 0; step <= 20000; ++step) {
    const double s = largest_exponent * step / 20000;
    EXPECT_NEAR(GetLane(decay(Set(doubles, s))) / std::exp(-s), 1, 1e-15) << s;
  }
}

}  // namespace
}  // namespace winnow::gp
