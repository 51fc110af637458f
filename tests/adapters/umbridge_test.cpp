#include <gmock/gmock.h>

#include "simulators/umbridge/protocol.hpp"
#include "support/adapters.hpp"
#include "support/decision_trials.hpp"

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

TEST(UmBridge, AnEntryOfItsConfigIsALever) {
  const lab::Lab lab;
  const lab::Server server;
  const Json found = lab::decide(
      lab, "levers: {config.options.factor: [1, 3]}\nminimise: (y / x - 2.2)^2\nmax_runs: 60",
      "simulator: {name: umbridge, model: odd, url: " + server.url() +
          "}\ninputs: {x: [10, 20]}\noutputs: y");
  EXPECT_NEAR(found["best"]["config.options.factor"], 2.2, 0.05);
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

Stage at_points_from_10(const std::string& experiment, std::size_t count) {
  Matrix points(count, 1);
  std::iota(points.data(), points.data() + count, 10);
  return lab::Lab().simulate(experiment, points, 1);
}

TEST(UmBridge, BlamesTheOnePointThatAHealthyServerDrops) {
  const lab::Server server;
  const Stage stage = at_points_from_10(
      served(server.url(),
             "model: odd, requests: 2, config: {hang_up_at: 10, gateway_fails_at: 13}"),
      8);
  EXPECT_EQ(stage.count(RunStatus::ok), 6);
  EXPECT_THAT(stage.runs[0].message, HasSubstr("hung up"));
  EXPECT_THAT(stage.runs[3].message, HasSubstr("504"));
}

TEST(UmBridge, WaitsOutABusyServerButNotForEver) {
  const lab::Server server;
  const auto during = [&](const std::string& outage, const std::string& more = "") {
    return at_points_from_10(
        served(server.url(), "model: odd, requests: 8, config: {outage: [" + outage + "]}" + more),
        200);
  };
  for (const char* outage : {"429, 0.3", "503, 0.3", "502, 0.3"})
    EXPECT_EQ(during(outage).count(RunStatus::ok), 200) << outage;
  EXPECT_THAT([&] { during("503, 900", ", patience: 1"); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("answered 503")));
}

TEST(UmBridge, WaitsForAHandshakeThatQueues) {
  const lab::Server server;
  EXPECT_EQ(
      at_points_from_10(served(server.url(), "model: odd, config: {queue: 31}"), 1).outputs(0, 0),
      10);
}

TEST(UmBridge, TakesACertificateAndCredentialsAndKeepsNoSecret) {
  const lab::Lab lab;
  ASSERT_EQ(
      lab::shell(
          lab,
          "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -addext "
          "subjectAltName=IP:127.0.0.1 -keyout key -out trusted.pem && cat key trusted.pem >both")
          .status,
      0);
  setenv("TEST_SERVER_CERTIFICATE", lab.path("both").c_str(), 1);
  setenv("TEST_SERVER_WANTS", "Basic dXNlcjpodXNo", 1);  // user:hush
  const lab::Server server;
  unsetenv("TEST_SERVER_CERTIFICATE");
  unsetenv("TEST_SERVER_WANTS");
  const std::string place = server.url().substr(std::string("http://").size());
  lab.write("study.yaml", served("https://" + place));
  const auto said = [&](const std::string& flags) {
    return lab::shell(lab, "LOGIN=user:hush winnow run study.yaml " + flags + " 2>&1 | tee -a log")
        .out;
  };
  EXPECT_THAT(said(""), HasSubstr("certificate is not trusted"));
  EXPECT_THAT(said("--set simulator.url=https://user:hush@" + place),
              HasSubstr("holds credentials"));
  const std::string trusting = "--set simulator.certificates=trusted.pem ";
  EXPECT_THAT(said(trusting), HasSubstr("wants credentials"));
  const std::string known = trusting + "--set simulator.credentials_from=LOGIN ";
  EXPECT_THAT(said(known + "--set simulator.config.quote=1 --out quoted"),
              HasSubstr("500: Basic ..."));
  EXPECT_THAT(said(known), HasSubstr("Results are in"));
  EXPECT_EQ(lab::shell(lab, "grep -rlE 'hush|dXNlcjpodXNo' log results quoted").out, "");
}

TEST(UmBridge, RefusesAModelThatDoesNotFit) {
  const lab::Server server;
  const auto refused = [](const std::string& experiment, const char* cause) {
    EXPECT_THAT([&] { lab::Lab().run(experiment); },
                testing::ThrowsMessage<InputError>(HasSubstr(cause)));
  };
  refused(served(server.url(), "model: other"), R"(one of ["sirs","odd"])");
  refused(served(server.url(), "model: sirs"), "has 3 inputs, but the experiment names 1");
  refused(served("ftp://127.0.0.1"), "is not a valid address");
}

}  // namespace
}  // namespace winnow
