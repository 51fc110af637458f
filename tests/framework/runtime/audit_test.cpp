#include <gmock/gmock.h>

#include "jobs.hpp"
#include "numerics/statistics/exchangeability.hpp"
#include "support/line_model.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;
using testing::Not;

class AuditedModel : public testing::Test {
 protected:
  std::string warnings(const lab::Words& overrides) {
    remove_all(lab.path("out"));
    return lab.run(lab::LineModel::study, overrides)["warnings"].dump();
  }
  /// Runs of the model, or of one whose y lies higher by `shift`.
  void write_table(double shift, int days) const {
    Random random(lab::shifted(1));
    std::string table = "a,days,y[1],y[2],y[3],y[4]\n";
    for (int row = 0; row < 200; ++row) {
      const double a = 10 * random.uniform();
      table += fmt::format("{},{}", a, days);
      for (int day = 1; day <= 4; ++day)
        table += fmt::format(",{}", random.normal(a + day + shift, 0.3));
      table += "\n";
    }
    lab.write("runs.csv", table);
  }

  lab::Lab lab{1};
  lab::LineModel model{lab};
};

TEST_F(AuditedModel, EveryMethodNoticesAnIgnoredSeedAndKeptState) {
  for (const lab::Words& method :
       {lab::Words{"method={name: posterior, max_runs: 100}"},
        {"method={name: history_matching, max_runs: 100}"},
        {"method={name: emulation, max_runs: 20, sensitivity: false}", "design.replicates=1"},
        {"method={name: active_learning, max_runs: 12}"},
        {"method={name: outcome_sampling, max_runs: 200}", "outcome=z > 10"}}) {
    model.edit("pass", "random.seed(1)");
    EXPECT_THAT(warnings(method), HasSubstr("ignores its seed")) << method[0];
    model.edit("pass", "pass");
    EXPECT_THAT(warnings(method), HasSubstr("keeps something from one run")) << method[0];
  }
}

TEST_F(AuditedModel, ASoundModelGetsNoNoteThoughItReportsItsTime) {
  model.edit("out['elapsed'] = random.SystemRandom().random()");
  EXPECT_THAT(warnings({}), Not(HasSubstr("seed")));
  EXPECT_THAT(lab.run(lab::LineModel::study)["warnings"].dump(), Not(HasSubstr("seed")));
  EXPECT_THAT(lab::read_columns(lab.path("out/runs.csv"), {"elapsed"}).values(),
              testing::Each(testing::Ge(0)));
  jobs::CheckListener silent;
  EXPECT_TRUE(
      jobs::check(lab.file(lab::LineModel::study), false, silent, lab.workers()).value().sound);
  EXPECT_THAT(warnings({"simulator.deterministic=true"}), HasSubstr("declared deterministic"));
}

TEST_F(AuditedModel, RunsOfAnotherModelInDataAreReported) {
  write_table(1.5, 4);
  const Json summary = lab.run(lab::LineModel::study, {"data=runs.csv"});
  EXPECT_THAT(summary["warnings"].dump(), HasSubstr("disagree with the simulator's own"));
  EXPECT_EQ(summary["posterior"]["reliable"], false);
  EXPECT_THAT(summary["unused"], testing::IsEmpty());
  write_table(0, 9);
  EXPECT_THAT(warnings({"data=runs.csv"}), HasSubstr("'days' is 9 here, but the simulator has 4"));
}

TEST_F(AuditedModel, CheckRefusesWhatRunWould) {
  lab.run(lab::LineModel::study);
  jobs::CheckListener silent;
  const auto refusal = [](const auto& command) -> std::string {
    try {
      command();
    } catch (const InputError& problem) {
      return problem.what();
    }
    return "";
  };
  for (const auto& [folder, overrides] : std::vector<std::pair<std::string, lab::Words>>{
           {"new", {"targets.y[9]=[1,2]"}},
           {"new", {"targets.y[1.5]=[1,2]"}},
           {"new", {"method={name: outcome_sampling, max_runs: 5}", "outcome=z > 1"}},
           {"new", {"method=outcome_sampling", "outcome=z > 1", "constraints=[a < 1e-9]"}},
           {"out", {"simulator.constants.b=2"}},
           {"out", {"method.max_runs=100"}}}) {
    const std::string by_check = refusal([&, &name = folder, &changes = overrides] {
      jobs::check(lab.file(lab::LineModel::study, changes), true, silent, lab.workers(),
                  lab.path(name));
    });
    EXPECT_FALSE(exists(lab.path("new")));
    EXPECT_NE(by_check, "") << overrides[0];
    EXPECT_EQ(by_check, refusal([&, &name = folder, &changes = overrides] {
                lab.run(lab::LineModel::study, changes, name);
              }));
    remove_all(lab.path("new"));
  }
}

/// How often the test rejects at 5%, on 12 rows of five outputs that mostly die out.
double rejection_rate(double shift, double scatter) {
  constexpr int trials = 200;
  Random random(lab::shifted(1));
  double rejected = 0;
  for (int trial = 0; trial < trials; ++trial) {
    std::array<Matrix, 3> values{Matrix(12, 5), Matrix(12, 5), Matrix(12, 5)};
    for (std::size_t k = 0; k < 3; ++k) {
      for (std::size_t i = 0; i < 12; ++i) {
        const double size = random.uniform() < 0.7 ? 0 : std::exp(random.normal(0, 1 + i % 3));
        for (std::size_t j = 0; j < 4; ++j) values.at(k)(i, j) = size * static_cast<double>(j);
        values.at(k)(i, 4) = k == 0 ? random.normal(shift, scatter) : random.normal();
      }
    }
    rejected += test_odd_one_out(values, std::vector<double>(5), random).p_value <= 0.05 ? 1 : 0;
  }
  return rejected / trials;
}

TEST(OddOneOutTest, KeepsItsLevelAndFindsAShiftOrAWiderScatter) {
  EXPECT_LT(rejection_rate(0, 1), 0.12);
  EXPECT_GT(rejection_rate(3, 1), 0.9);
  EXPECT_GT(rejection_rate(0, 20), 0.8);
}

}  // namespace
}  // namespace winnow
