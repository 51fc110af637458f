#include <gmock/gmock.h>

#include "runtime/store/folder_lock.hpp"
#include "support/adapters.hpp"
#include "support/kill_trials.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

TEST(KilledStudies, ResumeToTheFilesOfUnbrokenOnes) {
  Random random(lab::shifted(1));
  for (const lab::StudyToKill& study : lab::studies_to_kill())
    EXPECT_EQ(lab::try_kills(study, 3, random).fault, "") << study.name;
}

TEST(FullDisks, StopAStudyThatThenGoesOn) {
  const lab::Lab lab;
  lab.write("study.yaml",
            "simulator: sirs\nmethod: {name: emulation, max_runs: 600, sensitivity: "
            "false}\nemulator: regression");
  ASSERT_EQ(lab::shell(lab, "winnow run study.yaml --out whole").status, 0);
  // A limit on a file's size, in blocks of 512 bytes, fails a write in the same way.
  for (const std::string blocks : {"1", "100", "200"}) {
    const lab::Outcome outcome =
        lab::shell(lab, "ulimit -f " + blocks + "; winnow run study.yaml --out broken");
    EXPECT_EQ(outcome.status, 1) << blocks;
    EXPECT_THAT(outcome.err, HasSubstr("same command again"));
  }
  ASSERT_EQ(lab::shell(lab, "winnow run study.yaml --out broken").status, 0);
  EXPECT_EQ(lab::first_difference(lab, "whole", "broken"), "");
}

TEST(Folders, TurnAwayASecondProcessAndCanBeMoved) {
  lab::Lab lab;
  const Json first = lab.run("configs/sine.yaml");
  const lab::Outcome second =
      lab::shell(lab, "flock out/.lock winnow run configs/sine.yaml --out out");
  EXPECT_EQ(second.status, 2);
  EXPECT_THAT(second.err, HasSubstr("another winnow"));
  ASSERT_EQ(
      lab::shell(lab, "mv out 'else where'; cp " + lab::source_path("configs/sine.yaml").string() +
                          " .; winnow run sine.yaml --out 'else where' --seed " +
                          first["seed"].dump())
          .status,
      0);
  EXPECT_EQ(lab::summary_in(lab, "else where")["simulator_seconds"], first["simulator_seconds"]);
}

TEST(Folders, TurnAwayAProcessOnAnotherMachineOnlyWhileItLives) {
  const lab::Lab lab;
  const std::string study =
      "winnow run " + lab::source_path("configs/sine.yaml").string() + " --out out";
  // The other's lock does not reach this process, so only its signing shows.
  const auto beside_another = [&](const std::string& machine, const std::string& command) {
    return lab::shell(lab, "mkdir -p out; sign() { echo $1 " + machine +
                               " elsewhere 1<>out/.lock; }; sign 0\n"
                               "for i in $(seq 600); do sign $i; sleep 0.1; done &\n" +
                               command + "; status=$?; kill $!; exit $status");
  };
  const lab::Outcome second = beside_another("node7", study);
  EXPECT_EQ(second.status, 2);
  EXPECT_THAT(second.err, HasSubstr("running this study, on node7"));
  EXPECT_EQ(beside_another("$(uname -n)", study).status, 2);
  EXPECT_FALSE(exists(lab.path("out/study.db")));
  EXPECT_EQ(lab::shell(lab, study).status, 0);
  EXPECT_EQ(lab::read_file(lab.path("out/.lock")), "");

  const lab::Outcome reader = beside_another("node7", "winnow report out");
  EXPECT_EQ(reader.status, 2);
  EXPECT_THAT(reader.err, HasSubstr("does not share its locks"));
  EXPECT_EQ(lab::shell(lab, "winnow report out").status, 0);
}

TEST(Folders, AreSignedForAsLongAsTheyAreHeld) {
  const lab::Lab lab;
  const FolderLock held(lab.path("out"));
  const std::string first = lab::read_file(lab.path("out/.lock"));
  for (int i = 0; i < 600 && lab::read_file(lab.path("out/.lock")) == first; ++i) usleep(100'000);
  EXPECT_NE(lab::read_file(lab.path("out/.lock")), first);
}

TEST(DamagedStores, AreRefusedAndLeftAsTheyAreOrGiveTheSameAnswer) {
  lab::Lab lab;
  Json whole = lab.run("configs/sine.yaml");
  const std::string sound = lab::read_file(lab.path("out/study.db"));
  Random random(lab::shifted(1));
  int refused = 0;
  for (int trial = 0; trial < 300; ++trial) {
    std::string bytes = sound;
    const std::size_t place = 1 + random.below(trial % 2 == 0 ? bytes.size() - 1 : 30000);
    if (trial % 10 == 0) {
      bytes.resize(place);
    } else {
      bytes[place] = static_cast<char>(bytes[place] ^ (1U << random.below(8)));
    }
    lab.write("out/study.db", bytes);
    try {
      // Much of the file is free space, and nothing rests on the times.
      Json summary = lab.run("configs/sine.yaml");
      for (const char* key : {"seconds", "simulator_seconds"}) summary[key] = whole[key];
      EXPECT_EQ(summary, whole) << place;
    } catch (const InputError& problem) {
      EXPECT_THAT(problem.what(), HasSubstr("study.db"));
      EXPECT_TRUE(lab::read_file(lab.path("out/study.db")) == bytes) << place;
      ++refused;
    }
  }
  EXPECT_GT(refused, 100);
}

TEST(DamagedStores, AreRefusedIfATableHasLostItsKey) {
  lab::Lab lab;
  lab.run("configs/sine.yaml");
  std::string bytes = lab::read_file(lab.path("out/study.db"));
  bytes.at(bytes.find("INTEGER PRIMARY KEY, analysis")) = 'H';
  lab.write("out/study.db", bytes);
  EXPECT_THAT([&] { lab.run("configs/sine.yaml"); },
              testing::ThrowsMessage<InputError>(HasSubstr("study.db")));
}

}  // namespace
}  // namespace winnow
