// Work that builds on a fit which an earlier release stored.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "jobs.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

class StoredFits : public testing::Test {
 protected:
  /// Gives the original, which must stay as it is.
  lab::fs::path copy_study(const std::string& name) const {
    lab::fs::path stored = lab::source_path("tests/compatibility/studies/" + name);
    copy(stored, lab.path("out"), lab::fs::copy_options::recursive);
    return stored;
  }
  ModelFit fit() const {
    return load_model_fit(StudyRecord(Store(lab.path("out"), false))).value();
  }

  lab::Lab lab;
};

TEST_F(StoredFits, AProjectionIsStillReportedAndComesOutTheSameAgain) {
  const lab::fs::path stored = copy_study("format_1_posterior_projected");
  ASSERT_EQ(lab::shell(lab, "winnow report out").status, 0);
  EXPECT_THAT(lab::read_file(lab.path("out/report.html")), testing::HasSubstr("fewer_contacts"));

  remove(lab.path("out/projection.csv"));
  jobs::project({.folder = lab.path("out"),
                 .draws = 20,
                 .scenarios = stored / "scenarios.yaml",
                 .with_report = false},
                lab.workers());
  const lab::Words columns{"q05", "q50", "q95"};
  EXPECT_THAT(lab::read_columns(lab.path("out/projection.csv"), columns).values(),
              testing::Pointwise(testing::DoubleNear(1e-6),
                                 lab::read_columns(stored / "projection.csv", columns).values()));
}

TEST_F(StoredFits, AHistoryMatchLoadsWithItsDrawsVerdictAndEmulators) {
  const lab::fs::path stored = copy_study("format_1_matching_papers_discrepancy");
  const ModelFit loaded = fit();
  const lab::Words inputs = names_of(loaded.problem.space.all());
  EXPECT_EQ(loaded.draws.posterior.values(),
            lab::read_columns(stored / "tables/posterior.csv", inputs).values());
  EXPECT_EQ(loaded.draws.region.value().values(),
            lab::read_columns(stored / "tables/non_implausible.csv", inputs).values());
  EXPECT_EQ(loaded.draws.log_likelihoods.value().size(), 100);
  EXPECT_THAT(loaded.verdict.doubts, testing::ElementsAre(testing::HasSubstr("cut short")));

  const Json last_wave = Json::parse(lab::read_file(stored / "summary.json"))["waves"].back();
  for (const Target& target : loaded.problem.targets) {
    EXPECT_GT(loaded.observations.discrepancy_sd(target), 0);
    EXPECT_EQ(loaded.observations.discrepancy_sd(target),
              last_wave["outputs"][target.name]["discrepancy_sd"]);
  }
  const Fit newest = loaded.emulators.back().load(StoredStudy(lab.path("out"), lab.workers()));
  EXPECT_EQ(newest.emulator().name(), last_wave["emulator"]);
  const Matrix point =
      loaded.problem.space.unit_points_of(lab::read_columns(stored / "predicted.csv", inputs));
  EXPECT_NEAR(newest.scale(0).back(newest.predict({point}).mean(0, 0)),
              lab::read_columns(stored / "predicted.csv", {"I[5].mean"})(0, 0), 3);
}

TEST_F(StoredFits, OneOfTheFirstReleaseHasDrawsButNoLikelihoods) {
  copy_study("format_1_matching_regression");
  const ModelFit loaded = fit();
  EXPECT_FALSE(loaded.draws.posterior.empty());
  EXPECT_FALSE(loaded.draws.log_likelihoods);
}

}  // namespace
}  // namespace winnow
