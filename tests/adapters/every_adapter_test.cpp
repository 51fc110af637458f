// Each method gives the same files through each door.
#include <gmock/gmock.h>

#include "support/adapters.hpp"

namespace winnow {
namespace {

class EachMethod : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    const std::map<std::string, std::string> questions{
        {"history_matching",
         "targets: {nS: [580, 651], nI: [150, 190], nR: [199, 221]}\n"
         "method: {name: history_matching, max_runs: 100, max_waves: 2, verification_points: 8, "
         "verification_replicates: 3, draws: 100}\nemulator: regression"},
        {"posterior",
         "targets: {nS: [580, 651], nI: [150, 190]}\nmethod: {name: posterior, max_runs: 100, "
         "draws: 100}"},
        {"emulation", "method: {name: emulation, max_runs: 40, sensitivity: false}"},
        {"active_learning", "method: {name: active_learning, max_runs: 60, batch: 4}"},
        {"outcome_sampling", "outcome: nI > 100\nmethod: {name: outcome_sampling, max_runs: 80}"}};
    lab.write("study.yaml",
              "inputs: {aSI: [0.1, 0.8], aIR: [0, 0.5], aSR: [0, 0.05]}\noutputs: [nS, nI, nR]\n" +
                  questions.at(GetParam()));
    lab.write("model.yaml", "simulator: sirs");
  }

  void run(const std::string& command) {
    const lab::Outcome outcome = lab::shell(lab, command);
    ASSERT_EQ(outcome.status, 0) << command << '\n' << outcome.err;
  }

  lab::Lab lab;
};

TEST_P(EachMethod, GivesAPluginsFilesThroughWorkersRanksAProgramAndTables) {
  const std::string plugin = "winnow run study.yaml --set simulator=sirs ";
  run(plugin + "--out plugin");
  run(plugin + "--out workers --isolate");
  run(lab::mpirun(3) + plugin + "--out ranks");
  run("winnow run study.yaml --out program --set 'simulator={name: command, run: [winnow, "
      "simulate, "
      "model.yaml, --keep-seeds, --threads, 1, --inputs, \"{inputs.csv}\"]}'");
  // In reverse order and in two files.
  run(lab::by_tables(
      "study.yaml", "tables",
      "winnow simulate model.yaml --keep-seeds --inputs $ask >all; sed 1d all | tac >rows\n"
      "(head -1 all; sed -n '1~2p' rows) >$reply; (head -1 all; sed -n '2~2p' rows) >$reply.2"));
  for (const char* door : {"workers", "ranks", "program", "tables"})
    EXPECT_EQ(lab::first_difference(lab, "plugin", door), "") << door;
  EXPECT_FALSE(exists(lab.path("tables/next_points.csv")));
}

TEST_P(EachMethod, GivesTheSameFilesThroughOneServerOrTwo) {
  const lab::Server first;
  const lab::Server second;
  const auto study = [](const std::string& out, const std::string& urls) {
    return "winnow run study.yaml --out " + out +
           " --set 'simulator={name: umbridge, model: sirs, url: [" + urls + "]}'";
  };
  run(study("one", first.url()));
  run(study("two", first.url() + ", " + second.url() + "/"));
  EXPECT_EQ(lab::first_difference(lab, "one", "two"), "");
  EXPECT_EQ(lab::summary_in(lab, "two")["failed_runs"], 0);
}

INSTANTIATE_TEST_SUITE_P(Adapters, EachMethod,
                         testing::Values("history_matching", "posterior", "emulation",
                                         "active_learning", "outcome_sampling"),
                         [](const auto& info) { return info.param; });

TEST(Examples, PythonGivesWhatItsServerDoes) {
  const lab::Lab lab;
  const lab::Server server;
  const Matrix points = Matrix::copy_of(std::array{0.4, 0.2, 0.01, 0.7, 0.1, 0.0}.data(), 2, 3);
  const Stage program = lab.simulate("examples/sirs/python.yaml", points, 3);
  EXPECT_EQ(program.count(RunStatus::ok), 6);
  EXPECT_EQ(program.outputs(0, 0) + program.outputs(0, 1) + program.outputs(0, 2), 1000);
  EXPECT_EQ(lab.simulate("examples/sirs/umbridge.yaml", points, 3,
                         {"simulator.model=sirs", "simulator.url=" + server.url()})
                .outputs,
            program.outputs);
}

TEST(Examples, RFindsThePluginsRegionAsAProgramAndByTables) {
  lab::Lab lab;
  const Json plugin = lab.run("configs/sirs.yaml", {"method.verification_points=0"}, "plugin");
  const std::string folder = lab::source_path("examples/sirs/");
  const std::string small =
      " --set method.verification_points=20 --set method.verification_replicates=10";
  ASSERT_EQ(lab::shell(lab, "winnow run " + folder + "r.yaml --out r" + small).status, 0);
  const Json script = lab::summary_in(lab, "r");
  EXPECT_EQ(script["status"], "matched");
  EXPECT_NEAR(script["inputs"]["aSI"]["median"], plugin["inputs"]["aSI"]["median"], 0.02);
  ASSERT_EQ(lab::shell(lab, lab::by_tables(folder + "tables.yaml" + small, "tables",
                                           "Rscript " + folder + "sirs.R $ask $reply"))
                .status,
            0);
  EXPECT_EQ(lab::first_difference(lab, "r", "tables"), "");
}

}  // namespace
}  // namespace winnow
