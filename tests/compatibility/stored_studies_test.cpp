// Each folder of studies/ was written by a release. Its predicted.csv is what that release printed,
// and tables/ holds result files that it wrote.
#include <gtest/gtest.h>

#include "report/page/page.hpp"
#include "report/result_files.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

TEST(StoredStudies, OpenWholeAndPredictAsTheyDid) {
  int studies = 0;
  std::error_code ignored;
  for (const auto& entry :
       lab::fs::directory_iterator(lab::source_path("tests/compatibility/studies"))) {
    SCOPED_TRACE(entry.path().filename());
    const lab::Lab lab;
    create_directory(lab.path("out"));
    copy_file(entry.path() / "study.db", lab.path("out/study.db"));
    const Contents contents{Store(lab.path("out"), false)};
    write_result_files(contents, lab.path("out"));
    write_report(contents, lab.workers(), lab.path("out"));
    const Json& summary = contents.summary;
    const Json then = Json::parse(lab::read_file(entry.path() / "summary.json"));
    for (const auto& [key, value] : then.items()) {
      EXPECT_TRUE(key == "version" || summary.value(key, Json()) == value) << key;
    }
    EXPECT_EQ(lab::read_file(lab.path("out/runs.csv")), lab::read_file(entry.path() / "runs.csv"));

    ++studies;
    for (const auto& file : lab::fs::directory_iterator(entry.path() / "tables", ignored))
      EXPECT_EQ(lab::read_file(lab.path("out") / file.path().filename()),
                lab::read_file(file.path()));
    const lab::fs::path expected = entry.path() / "predicted.csv";
    if (!exists(expected)) continue;
    const lab::Words inputs =
        names_of(StoredStudy(lab.path("out"), lab.workers()).problem().space.all());
    const NamedTable now = lab.predict(lab::read_columns(expected, inputs));
    const lab::Words columns = Table::read(expected, inputs).names();
    for (const std::string& name : std::span(columns).subspan(inputs.size())) {
      if (name == "extrapolated" || name == "failure_probability")
        continue;  // the command adds these
      const std::vector<double> before = lab::read_columns(expected, {name}).values();
      const std::vector<double> after = lab::column(now, name);
      for (std::size_t i = 0; i < before.size(); ++i) {
        if (std::isnan(before[i]) && std::isnan(after[i])) continue;
        EXPECT_NEAR(after[i], before[i], 1e-3 * (1 + std::abs(before[i]))) << name;
      }
    }
  }
  EXPECT_GE(studies, 10);
}

}  // namespace
}  // namespace winnow
