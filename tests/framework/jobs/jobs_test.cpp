#include "jobs.hpp"

#include <gmock/gmock.h>

#include <thread>

#include "methods/active_learning/result.hpp"
#include "methods/emulation/result.hpp"
#include "methods/history_matching/result.hpp"
#include "methods/outcome_sampling/result.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

TEST(Jobs, ShareAProcessWithTheirOwnThreadsAndInterrupts) {
  const std::string experiment =
      "simulator: sirs\noutcome: nI > 200\nmethod: {name: outcome_sampling, max_runs: 400}";
  lab::Lab alone(1), beside(2), stopped(1);
  const Json expected = alone.run(experiment)["probability"];
  stopped.interrupt_after(50);
  std::jthread other([&] { EXPECT_THROW(stopped.run(experiment), Cancelled); });
  EXPECT_EQ(beside.run(experiment)["probability"], expected);
  other.join();
  EXPECT_EQ(stopped.run(experiment)["probability"], expected);
}

TEST(Jobs, CheckTellsEachStepAndReportWritesThePage) {
  struct Steps : jobs::CheckListener {
    lab::Words seen;
    void valid(const Experiment& /*experiment*/, const std::string& method) override {
      seen.push_back(method);
    }
    void estimated(const Problem& /*problem*/, const jobs::CostEstimate& cost) override {
      seen.push_back(std::to_string(cost.runs));
    }
  } steps;
  lab::Lab lab;
  const std::string experiment = "simulator: forrester\nmethod: {name: emulation, max_runs: 12}";
  EXPECT_TRUE(jobs::check(lab.file(experiment), false, steps, lab.workers()).value().sound);
  EXPECT_THAT(steps.seen, testing::ElementsAre("emulation", "12"));
  lab.run(experiment);
  EXPECT_THAT(lab::read_file(jobs::report(lab.path("out"), lab.workers())),
              testing::HasSubstr("We emulated 1 output"));
}

TEST(TypedResults, KeepEveryValueOfEveryReleasedStudy) {
  int checked = 0;
  for (const auto& entry :
       lab::fs::directory_iterator(lab::source_path("tests/compatibility/studies"))) {
    const lab::Lab lab;
    copy_file(entry.path() / "study.db", lab.path("study.db"));
    const StudyRecord record{Store(lab.path(""), false)};
    const auto check = [&]<class Result>(const std::string& method, const Result& /*type*/) {
      if (method != record.method.name || !record.result) return;
      // An early study may lack a key that has a default.
      for (const Json& change :
           Json::diff(record.result->facts,
                      Json::parse(encode(decode<Result>(record.result->facts)).dump())))
        EXPECT_EQ(change["op"], "add") << entry.path() << change;
      ++checked;
    };
    check("history_matching", history_matching::MatchingResult());
    check("emulation", emulation::EmulationResult());
    check("active_learning", active_learning::LearningResult());
    check("outcome_sampling", outcome_sampling::OutcomeResult());
  }
  EXPECT_GE(checked, 8);
}

}  // namespace
}  // namespace winnow
