// A study that an earlier release stored goes on, and serves a question that it was not made for.
#include <gtest/gtest.h>

#include "numerics/statistics/statistics.hpp"
#include "support/adapters.hpp"

namespace winnow {
namespace {

TEST(ContinuedStudies, KeepTheirAnswerAndGainAStreamThatWasNotStored) {
  const lab::Lab lab;
  const lab::fs::path stored =
      lab::source_path("tests/compatibility/studies/format_1_worker_one_stream");
  copy(stored, lab.path("out"));
  const std::string run = "winnow run out/study.yaml --out out";
  ASSERT_EQ(lab::shell(lab, run).status, 0);
  EXPECT_EQ(lab::read_file(lab.path("out/posterior.csv")),
            lab::read_file(stored / "tables/posterior.csv"));

  const std::string more = " --set 'targets.deaths={value: 9, sd: 0.01}' --set method.max_runs=400";
  ASSERT_EQ(lab::shell(lab, run + more).status, 0);
  EXPECT_EQ(lab::summary_in(lab, "out")["simulator_runs"], 400);
  const std::vector<double> deaths =
      lab::read_columns(lab.path("out/runs.csv"), {"deaths"}).values();
  EXPECT_EQ(finite_values(deaths).size(), 300);
  EXPECT_NEAR(mean_of(lab::read_columns(lab.path("out/posterior.csv"), {"a"}).values()), 4.5, 0.08);
}

}  // namespace
}  // namespace winnow
