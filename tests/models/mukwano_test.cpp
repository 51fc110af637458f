#include <gtest/gtest.h>

#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

/// Collects standardised differences of means, and log ratios of spreads.
class Agreement {
 public:
  void add(const std::vector<double>& runs, double mean, double sd, double other_count) {
    const auto count = static_cast<double>(runs.size());
    const double variance = variance_of(runs);
    if (sd == 0 || variance == 0) return;
    differences_.push_back((mean_of(runs) - mean) /
                           std::sqrt(variance / count + square(sd) / other_count));
    ratios_.push_back(std::log(std::sqrt(variance) / sd));
  }

  void expect(double spread_tolerance) const {
    EXPECT_GT(differences_.size(), 30);
    EXPECT_LT(quantile_of(differences_, 1), 4.2);
    EXPECT_GT(quantile_of(differences_, 0), -4.2);
    EXPECT_LT(variance_of(differences_) + square(mean_of(differences_)), 2);
    EXPECT_NEAR(quantile_of(ratios_, 0.5), 0, spread_tolerance / 3);
    EXPECT_NEAR(quantile_of(ratios_, 0.05), 0, spread_tolerance);
    EXPECT_NEAR(quantile_of(ratios_, 0.95), 0, spread_tolerance);
  }

 private:
  std::vector<double> differences_, ratios_;
};

TEST(Mukwano, AgreesWithItsPlainTwin) {
  const std::array<std::array<double, 22>, 2> points{
      {{.35,  .33, .25, 4.5, .75, 1989, 2.3, .55, 2000, 2.1, .2,
        .038, 2,   .23, .3,  .26, .32,  .3,  .28, .47,  .07, 9},
       {.05, .45, .9, 1, .3, 1986.2, 6, 0, 2001.7, 0.5, 1, .2, 3, .9, 0, 1, .1, 0, 1, .6, .6, 18}}};
  const lab::Lab lab;
  Agreement agreement;
  for (const auto& values : points) {
    const Matrix point = Matrix::copy_of(values.data(), 1, 22);
    const Matrix fast =
        lab.simulate("simulator: {name: mukwano, initial_people: 500}", point, 600).outputs;
    const Matrix plain =
        lab.simulate("simulator: {name: plain_mukwano, initial_people: 500}", point, 600).outputs;
    for (std::size_t j = 0; j < 18; ++j) {
      agreement.add(fast.column(j), mean_of(plain.column(j)),
                    std::sqrt(variance_of(plain.column(j))), 600);
    }
  }
  agreement.expect(0.15);
}

TEST(Mukwano, AgreesWithAnIndependentImplementation) {
  const lab::fs::path reference = lab::outside_path("mukwano/reference.csv");
  if (reference.empty()) GTEST_SKIP() << "skipped: the outside data is not here";
  const lab::Lab lab;
  const Problem problem = lab.load("configs/mukwano.yaml").problem();
  const Matrix points = lab::read_columns(reference, names_of(problem.space.all()));
  Agreement agreement;
  for (std::size_t i = 0; i < points.rows(); ++i) {
    const Matrix runs =
        lab.simulate("configs/mukwano.yaml", points.slice(i, 1), 120, {"seed=" + std::to_string(i)})
            .outputs;
    for (const Target& target : problem.targets) {
      const Matrix expected =
          lab::read_columns(reference, {target.name + ".mean", target.name + ".sd"});
      agreement.add(runs.column(target.column), expected(i, 0), expected(i, 1), 400);
    }
  }
  agreement.expect(0.2);
}

TEST(Mukwano, CountsThePeopleThatItsOtherOutputsTellOf) {
  const lab::Lab lab;
  const std::string experiment = "simulator: {name: mukwano, count_people: true}";
  const Problem problem = lab.load(experiment).problem();
  const Matrix run =
      lab.simulate(experiment, problem.space.inputs_at(Matrix(1, 22, 0.1)), 1).outputs;
  const auto output = [&](const std::string& name) {
    return run(0, problem.output_index().require(name, {})[0]);
  };
  EXPECT_EQ(output("people[2008]"), output("psm") + output("psf"));
  EXPECT_NEAR(
      output("infected[2008]"),
      output("psm") * output("prevalence_m[2008]") + output("psf") * output("prevalence_f[2008]"),
      1e-6);
  EXPECT_EQ(output("treated[2003]"), 0);
  EXPECT_LE(output("treated[2008]"), output("infected[2008]"));
}

}  // namespace
}  // namespace winnow
