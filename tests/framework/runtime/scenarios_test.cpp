#include <gmock/gmock.h>

#include "support/lab.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

const std::string two_scenarios = "simulator: event\nscenarios:\n  base:\n  raised: {shift: 2}\n";

TEST(Scenarios, ShareTheirRandomNumbers) {
  const lab::Lab lab;
  EXPECT_EQ(names_of(lab.load(two_scenarios).problem().outputs),
            (lab::Words{"base.y", "base.happens", "raised.y", "raised.happens"}));
  const Matrix runs = lab.simulate(two_scenarios, Matrix(1, 2, 0.5), 5).outputs;
  EXPECT_EQ(runs.column(0),
            lab.simulate("simulator: event", Matrix(1, 2, 0.5), 5).outputs.column(0));
  for (std::size_t i = 0; i < runs.rows(); ++i) EXPECT_NEAR(runs(i, 2) - runs(i, 0), 2, 1e-12);
}

TEST(Scenarios, EachCountAsARunInEveryMethod) {
  for (const std::string rest :
       {"outcome: base.y < 0 < raised.y\nmethod: outcome_sampling",
        "targets: {raised.y: [1, 2]}\nmethod: history_matching",
        "outputs: [base.y]\nmethod: emulation",
        "outputs: [raised.y]\nmethod: {name: active_learning, se_threshold: 0}"}) {
    lab::Lab lab;
    const Json summary = lab.run(two_scenarios + rest, {"method.max_runs=201"});
    const std::size_t rows = lab::read_columns(lab.path("out/runs.csv"), {"raised.y"}).rows();
    EXPECT_EQ(summary["simulator_runs"].get<std::size_t>() +
                  summary["verification_runs"].get<std::size_t>(),
              2 * rows)
        << rest;
    EXPECT_THAT(summary["simulator_runs"].get<int>(),
                testing::AllOf(testing::Gt(70), testing::Le(201)))
        << rest;
  }
}

TEST(Scenarios, NameTheOneThatFailed) {
  const Stage stage = lab::Lab().simulate(
      "simulator: awkward\nscenarios: {fine: {}, frail: {throw_above: 0}}", Matrix(1, 1, 0.5), 1);
  EXPECT_EQ(stage.runs[0].message, "frail: =too large");
}

TEST(Scenarios, AreCheckedBeforeAnyRun) {
  lab::Lab lab;
  for (const auto& [scenarios, complaint] : {std::pair{"[a, b]", "NAME: {option"},
                                             {"{a: {shfit: 1}}", "'shift'"},
                                             {"{a: {name: sine}}", "Remove 'name'"},
                                             {"{a: {}, b: {kind: idle_inputs}}", "other inputs"}}) {
    EXPECT_THAT(
        [&text = scenarios] {
          lab::Lab().load(std::string("simulator: event\nscenarios: ") + text);
        },
        testing::ThrowsMessage<InputError>(
            testing::AllOf(HasSubstr("yaml:2"), HasSubstr(complaint))));
  }
  const std::string study =
      two_scenarios + "outcome: base.y > 0\nmethod: {name: outcome_sampling, max_runs: 100}";
  lab.run(study);
  EXPECT_THAT([&] { lab.run(study, {"scenarios.raised.shift=3"}); },
              testing::ThrowsMessage<InputError>(HasSubstr("scenarios.raised.shift")));
}

}  // namespace
}  // namespace winnow
