#include <gmock/gmock.h>

#include <fstream>
#include <regex>

#include "support/lab.hpp"

namespace winnow {
namespace {

TEST(Boundary, LoadsACPluginOfTheFirstRelease) {
  const lab::Lab lab;
  const std::string experiment = "simulator: {name: plain_c, factor: 3}";
  EXPECT_EQ(lab.simulate(experiment, Matrix(1, 1, 0.25), 1).outputs(0, 0), 0.75);
  EXPECT_FALSE(lab.load(experiment).problem().space.all()[0].integer);
}

TEST(Boundary, KeepsEveryMemberAndConstantOfTheReleasedHeader) {
  const auto parts = [](const char* path) {
    std::string text = lab::read_file(lab::source_path(path));
    for (std::size_t at = 0; (at = text.find("/*", at)) != std::string::npos;)
      text.erase(at, text.find("*/", at) + 2 - at);
    std::erase_if(text, [](char letter) { return letter == ' '; });
    const std::regex part(R"(typedefstruct\w+\{[^}]*|WINNOW_\w+=\d+|#define\w+".*")");
    lab::Words found{std::sregex_token_iterator(text.begin(), text.end(), part), {}};
    for (std::string& one : found) std::erase(one, '\n');
    return found;
  };
  const lab::Words released = parts("tests/compatibility/release_1/winnow/abi.h");
  const lab::Words now = parts("framework/abi/winnow/abi.h");
  EXPECT_GT(released.size(), 50);
  for (const std::string& part : released) {
    const auto kept = [&](const std::string& other) {
      return part.starts_with("typedef") ? other.starts_with(part) : other == part;
    };
    EXPECT_TRUE(std::ranges::any_of(now, kept)) << part;
  }
}

TEST(Boundary, SaysWhyALibraryWasSkipped) {
  const lab::Lab lab;
  lab.write("broken.so", "winnow_plugin_entry");
  EXPECT_THAT(
      [&] { lab.load("simulator: mine\nplugin_path: ."); },
      testing::ThrowsMessage<InputError>(AllOf(testing::HasSubstr("broken.so: it would not load"),
                                               testing::HasSubstr("plugin interface 99"))));
}

TEST(Boundary, CarriesBatchesSeriesAndSharedRandomNumbers) {
  const lab::Lab lab(3);
  const std::string experiment = "simulator: {name: complete, weights: [10, 20, 30]}";
  const std::array points{0.5, 2.0, 4.0, 3.0};
  const Stage apart = lab.simulate(experiment, Matrix::copy_of(points.data(), 2, 2), 9);
  EXPECT_EQ(apart.count(RunStatus::ok), 18);
  EXPECT_EQ(apart.outputs(17, 0), 12);
  EXPECT_EQ(apart.outputs(17, 1), 1);  // prepared once
  EXPECT_NEAR(apart.outputs(17, 5), 120, 1e-3);
  EXPECT_NE(apart.outputs(0, 2), apart.outputs(9, 2));
  const Stage common = lab.simulate(experiment, Matrix::copy_of(points.data(), 2, 2), 9,
                                    {"common_random_numbers=true"});
  EXPECT_EQ(common.outputs(0, 2), common.outputs(9, 2));
  EXPECT_NE(common.outputs(0, 2), common.outputs(1, 2));
}

TEST(Boundary, ServesAnEmulatorWithOnlyTheRequiredFunctions) {
  const Json summary =
      lab::Lab().run("configs/sine.yaml", {"emulator=nearest", "design.points=100"});
  EXPECT_EQ(summary["status"], "matched");
  EXPECT_GT(summary["match_rate"], 0.8);
}

TEST(Layers, IncludeOnlyThoseBelowThem) {
  const lab::Words layers{"abi",     "sdk",     "core",   "numerics", "input",
                          "runtime", "methods", "report", "cli"};
  const std::regex include("#include \"(\\w+)/");
  int checked = 0;
  for (const std::string top : {"framework", "plugins", "models"}) {
    for (const auto& entry : lab::fs::recursive_directory_iterator(lab::source_path(top))) {
      const std::string own = *relative(entry.path(), lab::source_path(top)).begin();
      std::ifstream file(entry.is_regular_file() ? entry.path() : "");
      std::smatch found;
      for (std::string line; std::getline(file, line);) {
        if (!line.starts_with("#include") || !std::regex_search(line, found, include)) continue;
        const bool allowed = top == "framework" ? std::ranges::find(layers, found[1]) <=
                                                      std::ranges::find(layers, own)
                                                : found[1] == "numerics";
        EXPECT_TRUE(allowed) << entry.path() << ": " << line;
        ++checked;
      }
    }
  }
  EXPECT_GT(checked, 100);
}

}  // namespace
}  // namespace winnow
