#include <gmock/gmock.h>

#include "simulators/umbridge/protocol.hpp"
#include "support/adapters.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

std::string served(const std::string& urls, const std::string& options = "model: odd") {
  return "simulator: {name: umbridge, url: [" + urls + "], " + options +
         "}\ninputs: {x: [10, 20]}\noutputs: y\n"
         "design: {points: 30, replicates: 1}\nmethod: {name: emulation, sensitivity: false}";
}

TEST(UmBridge, ReadsWhatPythonPrints) {
  EXPECT_EQ(
      umbridge::parse_reply(R"({"a (\" nan": [[-inf, np.float32(1e-3), True, None, 2, NaN]]})")
          .dump(),
      R"({"a (\" nan":[[null,0.001,true,null,2,null]]})");
}

TEST(UmBridge, BlamesEachBadReplyOnItsOwnRun) {
  const lab::Lab lab;
  const lab::Server server;
  Matrix points(9, 1);
  std::iota(points.data(), points.data() + 9, 1);
  const Stage stage = lab.simulate(
      served(server.url(), "model: odd, retries: 1, timeout: 1, config: {options: {factor: 3}}"),
      points, 1);
  EXPECT_EQ(stage.outputs(0, 0), 1.5);
  EXPECT_EQ(stage.outputs(7, 0), 24);
  const lab::Words causes{
      "", "is NaN",    "is NaN", "sizes [1]", "answered 500", "too steep", "not a JSON object",
      "", "time limit"};
  for (std::size_t i = 0; i < causes.size(); ++i)
    EXPECT_THAT(stage.runs[i].message, HasSubstr(causes[i]));
  EXPECT_EQ(stage.count(RunStatus::ok), 2);
}

TEST(UmBridge, OutlivesOneServerAndResumesAfterAll) {
  lab::Lab lab;
  const lab::Server lasting;
  const lab::Server first_to_die(3);
  const lab::Server second_to_die(10);
  EXPECT_EQ(lab.run(served(first_to_die.url() + ", " + lasting.url()), {}, "whole")["failed_runs"],
            0);
  EXPECT_THAT([&] { lab.run(served(second_to_die.url())); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("no server is left")));
  EXPECT_EQ(Store(lab.path("out"), false).stages()[0].count(RunStatus::ok), 10);
  EXPECT_THAT([&] { lab.run(served(second_to_die.url())); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("Start a UM-Bridge server")));
  lab.run(served(lasting.url()));
  EXPECT_EQ(lab::first_difference(lab, "whole", "out"), "");
}

TEST(UmBridge, RefusesAModelThatDoesNotFit) {
  const lab::Server server;
  const auto refused = [](const std::string& experiment, const char* cause) {
    EXPECT_THAT([&] { lab::Lab().run(experiment); },
                testing::ThrowsMessage<InputError>(HasSubstr(cause)));
  };
  refused(served(server.url(), "model: other"), R"(one of ["sirs","odd"])");
  refused(served(server.url(), "model: sirs"), "has 3 inputs, but the experiment names 1");
  refused(served("ftp://127.0.0.1"), "is no address");
}

}  // namespace
}  // namespace winnow
