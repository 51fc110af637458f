// winnow as a user has it: installed, moved, and far from its source.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "support/adapters.hpp"

namespace winnow {
namespace {

class Installed : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(lab::shell(lab, "cmake --install " + lab::build_path("").string() +
                                  " --prefix first && mv first 'moved here'")
                  .status,
              0);
  }
  std::string run(const std::string& commands) const {
    const lab::Outcome outcome = lab::shell(
        lab, "set -e; unset WINNOW_PLUGIN_PATH; PATH=\"$PWD/moved here/bin:$PATH\"\n" + commands);
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    return outcome.out;
  }

  lab::Lab lab;
};

/// A page of the manual as a script: each block of commands is run, and each that names a file is
/// saved as that.
std::string script_of(const std::string& name) {
  std::istringstream page(lab::read_file(lab::source_path("docs/" + name + ".md")));
  std::string script;
  std::string ending;
  for (std::string line; std::getline(page, line);) {
    if (!line.starts_with("```")) {
      if (!ending.empty()) script += line + "\n";
    } else if (!ending.empty()) {
      script += std::exchange(ending, "");
    } else if (line == "```sh") {
      ending = "\n";
    } else if (const std::size_t title = line.find(" title="); title != std::string::npos) {
      script += "cat >" + line.substr(title + 7) + " <<'END'\n";
      ending = "END\n";
    }
  }
  return script;
}

TEST_F(Installed, RunsABundledStudyAndNeedsNoMpi) {
  EXPECT_THAT(
      run("winnow run configs/sine.yaml --isolate; winnow plugins sine; ldd 'moved "
          "here/bin/winnow'"),
      AllOf(testing::HasSubstr("matched every target"), testing::HasSubstr("moved here/lib/winnow"),
            Not(testing::HasSubstr("libmpi"))));
}

TEST_F(Installed, RunsTheTutorial) {
  run(script_of("tutorial"));
  for (const char* study : {"flu/results/flu", "herd/results/herd"}) {
    EXPECT_EQ(lab::summary_in(lab, study)["status"], "matched");
    EXPECT_GT(lab::summary_in(lab, study)["match_rate"], 0.7);
  }
  const Json school = lab::summary_in(lab, "results/boarding_school");
  EXPECT_EQ(school["posterior"]["reliable"], true);
  // 1,559 days in bed were shared among 512 of the 763 boys.
  EXPECT_NEAR(school["inputs"]["days_in_bed"]["median"], 1559.0 / 512, 0.15);
  EXPECT_NEAR(school["inputs"]["susceptible"]["median"], 512.0 / 763, 0.03);
  EXPECT_TRUE(exists(lab.path("results/boarding_school/figures/differences.svg")));
  EXPECT_TRUE(exists(lab.path("early/projection_scores.csv")));
  EXPECT_LE(std::ranges::count(lab::read_file(lab.path("flu/flu.cpp")), '\n'), 50);
}

TEST_F(Installed, RunsTheTutorialOfForecastsAndBuildsTheKitsOtherExamples) {
  run(script_of("forecast-tutorial"));
  const Json forecast = Json::parse(lab::read_file(lab.path("town/results/town/projection.json")));
  EXPECT_EQ(forecast["conditioning"]["way"], "filter");
  EXPECT_EQ(forecast["conditioning"]["later_observations"], 2);
  lab.write("herd.yaml", "simulator: herd\nplugin_path: [herd/build]");
  EXPECT_THAT(run("winnow new model herd --start events; cd herd\n" + script_of("kit") +
                  "CXX=clang++ cmake -B build -DCMAKE_BUILD_TYPE=Debug && cmake --build build; cd "
                  "..; (echo rate; echo 0.05) >at.csv\n"
                  "winnow simulate herd.yaml --inputs at.csv --series"),
              testing::HasSubstr("deaths_female[10]"));
}

TEST_F(Installed, RunsTheExampleOfEachMethodAndFindsWhatItsPageSays) {
  for (const char* page :
       {"history-matching", "posterior", "emulation", "active-learning", "outcome-sampling"})
    run(script_of(page));
  const Json match = lab::summary_in(lab, "match");
  EXPECT_NEAR(match["volume"], 0.07, 0.025);
  EXPECT_GT(match["match_rate"], 0.85);
  EXPECT_NEAR(lab::summary_in(lab, "fit")["inputs"]["aSI"]["median"], 0.4, 0.04);
  EXPECT_NEAR(lab::summary_in(lab, "emulate")["sensitivity"]["nI"]["aIR"]["total"], 0.75, 0.04);
  EXPECT_EQ(lab::summary_in(lab, "learn")["status"], "converged");
  EXPECT_NEAR(lab::summary_in(lab, "outcome")["probability"], 0.38, 0.015);
}

TEST_F(Installed, ScaffoldsEachOtherKindAndLoadsWhatClangBuilt) {
  for (const std::string kind : {"emulator", "design", "acquisition"}) {
    run(
        fmt::format("winnow new {0} my-{0}; cd my-{0}\n"
                    "CXX=clang++ cmake -B build -DCMAKE_BUILD_TYPE=Debug && cmake --build build && "
                    "winnow run my-{0}.yaml --out out",
                    kind));
    EXPECT_EQ(lab::summary_in(lab, "my-" + kind + "/out")["validation"].front()["verdict"], "good")
        << kind;
  }
  run("winnow new density near; cd near; CXX=clang++ cmake -B build && cmake --build build && "
      "winnow run near.yaml --out out");
  EXPECT_GT(lab::summary_in(lab, "near/out")["rounds"].back()["weights"]["near"], 0.3);
  for (const char* bad : {"model my-design", "model 'a b'", "modle c"})
    EXPECT_EQ(lab::shell(lab, std::string("winnow new ") + bad).status, 2) << bad;
}

TEST_F(Installed, BuildsPluginsInPlainCAndFromFetchedHeaders) {
  const std::string source = lab::source_path("");
  lab.write("c.yaml", "simulator: plain_c\nplugin_path: c/build");
  lab.write("fetched.yaml", "simulator: NAME\nplugin_path: fetched/build");
  run("mkdir c fetched; echo x >points.csv; echo 0.5 >>points.csv\n"
      "echo 'project(c C)\nfind_package(winnow 0.1 REQUIRED)\nwinnow_add_plugin(mine " +
      source +
      "tests/compatibility/plain_c.c)' >c/CMakeLists.txt\n"
      "echo 'cmake_minimum_required(VERSION 3.20)\nproject(fetched CXX)\nset(WINNOW_SDK_ONLY "
      "ON)\ninclude(FetchContent)\n"
      "FetchContent_Declare(winnow SOURCE_DIR " +
      source +
      ")\nFetchContent_MakeAvailable(winnow)\n"
      "winnow_add_plugin(mine " +
      source +
      "framework/cli/templates/model.cpp)' >fetched/CMakeLists.txt\n"
      "for name in c fetched; do cmake -S $name -B $name/build && cmake --build $name/build; done");
  EXPECT_THAT(run("winnow simulate c.yaml --inputs points.csv; winnow check fetched.yaml --set "
                  "method=emulation"),
              AllOf(testing::HasSubstr(",ok,"), testing::HasSubstr("follows its seed")));
}

TEST(Docs, HoldTheReferenceAndSchemaThatTheCodeGives) {
  const lab::Lab lab;
  for (const auto& [command, page] :
       {std::pair{"reference", "docs/reference.md"}, {"schema", "docs/experiment.schema.json"}}) {
    EXPECT_TRUE(lab::shell(lab, std::string("env -u WINNOW_PLUGIN_PATH winnow ") + command).out ==
                lab::read_file(lab::source_path(page)))
        << "Run: build/bin/winnow " << command << " > " << page;
  }
}

TEST(Docs, HaveASchemaThatTakesEveryExampleAndFindsMistakes) {
  const lab::Lab lab;
  lab.write("check.py", R"(
import json, pathlib, sys, jsonschema, yaml
root = pathlib.Path(sys.argv[1])
schema = json.loads((root / "docs/experiment.schema.json").read_text())
jsonschema.Draft7Validator.check_schema(schema)
validator = jsonschema.Draft7Validator(schema)
files = [file for top in ["configs", "examples", "framework/cli/templates"] for file in (root / top).rglob("*.yaml")]
for file in [one for one in files if one.parent.name not in ["scenarios", "decisions"]]:
    validator.validate(yaml.safe_load(file.read_text()))
for bad in ["metod: a", "method: b", "method: {name: emulation, held_out: 2}", "targets: {y: 1}",
            "simulator: {name: command, timout: 1}", "inputs: {x: {scale: ln}}"]:
    assert not validator.is_valid(yaml.safe_load(bad)), bad
print(len(files))
)");
  const lab::Outcome outcome =
      lab::shell(lab, "PATH=/usr/bin:$PATH python3 check.py " + lab::source_path("").string());
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_GT(std::stoi(outcome.out), 20);
}

}  // namespace
}  // namespace winnow
