#include <gtest/gtest.h>

#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

TEST(BoardingSchool, HasTheFinalSizeAndBedDaysOfItsTheory) {
  const lab::Lab lab;
  // r0, susceptible, latent_days, days_before_bed, days_in_bed, first_day
  const Matrix point = Matrix::copy_of(std::array{5.0, 0.8, 1.0, 1.0, 3.0, 0.0}.data(), 1, 6);
  // The shares z that solve z = 1 − exp(−R z), for an R of 4 and of 2.
  for (const auto& [sooner, share] : {std::pair{"0", 0.9802}, {"0.5", 0.7968}}) {
    const Stage runs =
        lab.simulate("simulator: {name: boarding_school, boys: 5000, first_cases: 20, days: 100}",
                     point, 40, {std::string("simulator.sooner=") + sooner});
    const double ill = mean_of(runs.outputs.column(0));
    EXPECT_NEAR(ill / 4000, share, 0.01);
    double bed_days = 0;
    for (std::size_t day = 2; day < runs.outputs.columns(); ++day)
      bed_days += mean_of(runs.outputs.column(day));
    EXPECT_NEAR(bed_days / ill, 3, 0.02);
  }
}

}  // namespace
}  // namespace winnow
