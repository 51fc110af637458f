#include <gmock/gmock.h>

#include "support/lab.hpp"

namespace winnow {
namespace {

TEST(Experiments, GetFileLineCauseAndNearestNameBeforeAnyRun) {
  struct Case {
    const char* line;
    const char* expected;
  };
  for (const Case& bad : std::vector<Case>{
           {"sead: 1", "Did you mean 'seed'"},
           {"seed: soon", "whole number"},
           {"inputs: {aSJ: [0, 1]}", "Did you mean 'aSI'"},
           {"inputs: {aSI: [1, 0]}", "reversed"},
           {"inputs: {aSI: {range: [0, 1], scale: log}}", "log"},
           {"emulator: gausian_process", "Did you mean 'gaussian_process'"},
           {"emulator: missing", "Looked in"},
           {"emulator: {name: gaussian_process, kernal: matern32}", "Did you mean 'kernel'"},
           {"emulator: {name: gaussian_process, kernel: matern33}", "Did you mean 'matern32'"},
           {"design: {points: -3}", "from 1 to"},
           {"constraints: [aSI <= aRI]", "aRI"},
           {"outputs: [nX]", "unknown output"},
           {"data: absent.csv", "absent.csv"},
           {"simulator: sine", "twice"}}) {
    lab::Lab lab(1);
    const std::string text =
        std::string("simulator: sirs\nmethod: history_matching\ntargets: {nS: [580, 651]}\n") +
        bad.line;
    EXPECT_THAT([&] { lab.run(text); },
                testing::ThrowsMessage<InputError>(
                    AllOf(testing::HasSubstr("study.yaml:4"), testing::HasSubstr(bad.expected))))
        << bad.line;
    EXPECT_FALSE(exists(lab.path("out")));
  }
}

TEST(Experiments, TakeEveryFormOfTarget) {
  const lab::Lab lab(1);
  const auto targets = lab.load(R"(
simulator: sirs
targets:
  nS: [580, 660]
  nI: {value: 169, sd: 8, discrepancy_relative: 0.1}
  nR: {max: 300}
  I[5]: {value: 90, sd: 3, discrepancy_sd: 2}
)")
                           .problem()
                           .targets;
  ASSERT_EQ(targets.size(), 4);
  EXPECT_EQ(targets[0].value, 620);
  EXPECT_EQ(targets[0].sd, 20);
  EXPECT_DOUBLE_EQ(targets[1].discrepancy_sd.value_or(0), 16.9);
  EXPECT_EQ(targets[2].miss(10), 0);
  EXPECT_EQ(targets[2].miss(310), 10);
  EXPECT_EQ(targets[3].name, "I[5]");
}

TEST(Experiments, ThatAreBundledAllLoad) {
  const lab::Lab lab(1);
  int loaded = 0;
  for (const auto& entry : lab::fs::directory_iterator(lab::source_path("configs"))) {
    if (entry.path().extension() != ".yaml") continue;
    EXPECT_GT(
        make_method(lab.load("configs/" + entry.path().filename().string()))->terms().method.size(),
        0);
    ++loaded;
  }
  EXPECT_GE(loaded, 6);
}

TEST(Experiments, OfMukwanoShareTheirTargets) {
  const lab::Lab lab(1);
  EXPECT_EQ(lab.load("configs/mukwano.yaml").problem().to_json(),
            lab.load("configs/mukwano_2015.yaml").problem().to_json());
}

}  // namespace
}  // namespace winnow
