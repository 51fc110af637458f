#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "support/lab.hpp"

namespace winnow {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

const std::string netlogo =
    "\"BehaviorSpace results (NetLogo 6.4.0)\",\"Table version "
    "2.0\"\n\"herd.nlogo\"\n\"sweep\"\n\"01/02/2025 10:00:00:000 "
    "+0000\"\n\"min-pxcor\",\"max-pxcor\"\n\"-16\",\"16\"\n";

class RunTables : public testing::Test {
 protected:
  /// The inputs and outputs of each run, end to end. A missing value is -7.
  std::vector<double> read(const std::string& table, const std::string& keys,
                           const std::string& data = "runs.csv") {
    lab.write("runs.csv", table);
    const Experiment experiment = lab.load("data: " + data + "\n" + keys);
    inputs = names_of(experiment.problem().space.all());
    outputs = names_of(experiment.problem().outputs);
    remarks = experiment.remarks().sentences();
    std::vector<double> values;
    for (const DataRow& row : experiment.data()) {
      values.insert(values.end(), row.inputs.begin(), row.inputs.end());
      for (const double y : row.outputs) values.push_back(std::isnan(y) ? -7 : y);
    }
    return values;
  }
  void expect_refusal(const std::string& table, const std::string& keys, const std::string& cause,
                      const std::string& data = "runs.csv") {
    EXPECT_THAT([&] { read(table, keys, data); },
                testing::ThrowsMessage<InputError>(HasSubstr(cause)));
  }

  lab::Lab lab;
  lab::Words inputs, outputs, remarks;
};

TEST_F(RunTables, WithARowPerStepAreGroupedIntoRuns) {
  const std::vector<double> two_runs{1, 12, 10, 11, 12, 2, 22, 20, 22, -7};
  for (const std::string& table : lab::Words{
           netlogo + "[run number],g,[step],y\n2,2,0,20\n1,1,0,10\n1,1,1,11\n2,2,1,22\n1,1,2,12\n",
           std::string("RunId,iteration,Step,g,y,AgentID\n") +
               "0,0,0,1,10,1\n0,0,0,1,10,2\n0,0,1,1,11,1\n0,0,2,1,12,1\n1,0,0,2,20,1\n1,0,1,2,22,"
               "1\n",
           "sim,time,g,y\n1,0,1,10\n1,1,1,11\n1,2,1,12\n2,0,2,20\n2,1,2,22\n",
           std::string("[run number],g,random-seed,[step],y,siminputrow\n") +
               "1,1,5,0,10,1\n1,1,5,1,11,1\n1,1,5,2,12,1\n1,2,5,0,20,2\n1,2,5,1,22,2\n",
           "g,day,y\n1,0,10\n1,1,11\n1,2,12\n2,0,20\n2,1,22\n",
           netlogo + "[run number],1,1,2,2\ng,1,,2,\n[total steps],2,2,1,1\n\n[all run "
                     "data],[step],y,[step],y\n,0,10,0,20\n,1,11,1,22\n,2,12,,\n",
           netlogo + "[run number],1,2\ng,1,2\n[steps],2,1\n\n[all run "
                     "data],y,y\n,10,20\n,11,22\n,12,\n"}) {
    for (const char* keys : {"inputs: [g]\noutputs: [y]", "outputs: [y]", "inputs: [g]"}) {
      EXPECT_EQ(read(table, keys), two_runs) << table << keys;
      EXPECT_EQ(outputs, (lab::Words{"y", "y[0]", "y[1]", "y[2]"})) << table << keys;
      EXPECT_THAT(remarks, Contains(HasSubstr("steps of 2 runs")));
      // Whoever names the series needs no note on what its plain column is.
      EXPECT_EQ(testing::Value(remarks, Contains(HasSubstr("last step"))),
                keys == std::string("inputs: [g]"));
    }
  }
  expect_refusal("RunId,Step,g,y,AgentID\n0,0,1,1,1\n0,0,1,2,2\n0,1,1,3,1\n",
                 "inputs: [g]\noutputs: [y]", "two values of 'y'");
}

TEST_F(RunTables, AreNotSplitOrThinnedByASlipInSpelling) {
  const std::string keys = "inputs: [g]\noutputs: [y]";
  expect_refusal("RunId,Step,g,y\n0,0,1,5\n0,1,1,6\n0,2,11,7\n", keys,
                 "'g' is '11' here, but '1' in line 2");
  EXPECT_EQ(read("RunId,Step,g,y\n0,0,1,5\n0,1,1,6\n0,0,2,7\n0,1,2,8\n", keys),
            (std::vector<double>{1, 6, 5, 6, 2, 8, 7, 8}));
  expect_refusal("g,y\nwolves,1\nWolves,2\nsheep,3\n", keys, "both 'Wolves' and 'wolves'");
  EXPECT_EQ(read("g,y\nA,1\na,2\n", "inputs: {g: {values: [A, a]}}\noutputs: [y]").size(), 4);
  read("name,y,y\ndate,02/03/2020,13/03/2020\ng,,\n1,5,6\n2,7,8\n", keys);
  EXPECT_EQ(outputs, (lab::Words{"y[2020-03-02]", "y[2020-03-13]"}));
  expect_refusal("name,y,y\ndate,02/03/2020,04/03/2020\ng,,\n1,5,6\n2,7,8\n", keys,
                 "could be 2020-03-02 or 2020-02-03");
}

TEST_F(RunTables, GroupAsAPlainLoopDoesInAnyOrder) {
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 30; ++trial) {
    lab::Words rows;
    std::vector<double> expected;
    for (int run = 0; run < 4; ++run) {
      const std::size_t length = run == 0 ? 6 : 2 + random.below(5);
      expected.insert(expected.end(), {run + 0.0, static_cast<double>(10 * run + length - 1)});
      for (std::size_t t = 0; t < 6; ++t) {
        expected.push_back(t < length ? static_cast<double>(10 * run + t) : -7);
        if (t < length) rows.push_back(fmt::format("{0},{0},{1},{2}\n", run, t, 10 * run + t));
      }
    }
    random.shuffle(rows);
    EXPECT_EQ(read(fmt::format("RunId,g,Step,y\n{}", fmt::join(rows, "")), "outputs: [y]"),
              expected);
  }
}

TEST_F(RunTables, AreNotGroupedByATimeThatIsAResultOrAnInput) {
  EXPECT_EQ(read("rep,g,time,y\n1,1,9,1\n2,1,4,2\n1,2,7,3\n2,2,8,4\n1,3,3,5\n2,3,6,6\n",
                 "outputs: [y, time]")
                .size(),
            18);
  EXPECT_EQ(read("time,y\n1,5\n2,6\n3,8\n", "outputs: [y]"),
            (std::vector<double>{1, 5, 2, 6, 3, 8}));
}

TEST_F(RunTables, NeverTakeNumberingForInputsAndSayWhatTheyTook) {
  read(
      "%eval_id interface RunId iteration Step seed g y\n1 NO_ID 0 0 9 42 1 5\n2 NO_ID 1 1 7 42 1 "
      "5\n3 NO_ID 2 0 8 42 2 6\n",
      "outputs: [y]");
  EXPECT_EQ(inputs, lab::Words{"g"});
  EXPECT_THAT(remarks, AllOf(Contains(HasSubstr("inputs were taken to be g, and not")),
                             Contains(HasSubstr("runs.csv:3: 1 of the rows repeat"))));
}

TEST_F(RunTables, AreJoinedWhenInputsAndOutputsAreApart) {
  lab.write("inputs.csv", "instance;g\n1;0,5\n2;1,5\n3;2,5\n");
  const std::string both = "[runs.csv, inputs.csv]";
  EXPECT_EQ(read("Instance,y\n2,1.250\n1,10\n", "outputs: [y]", both),
            (std::vector<double>{0.5, 10, 1.5, 1.25, 2.5, -7}));
  EXPECT_EQ(
      read(",y,y,z\n,2020-03-02,2020-03-03,2020-03-02\nInstance,,,\n1,1,2,0\n2,3,4,0\n3,5,6,0\n",
           "inputs: [g]\ntargets: {'y[1]': [1, 2]}", both),
      (std::vector<double>{0.5, 1, 2, 1.5, 3, 4, 2.5, 5, 6}));
  EXPECT_EQ(outputs, (lab::Words{"y[2020-03-02]", "y[2020-03-03]"}));
  expect_refusal("instance,y\n9,1\n", "outputs: [y]", "has instance 9", both);
  expect_refusal("number,y\n1,1\n", "outputs: [y]", "share no column", both);
}

TEST_F(RunTables, WarnOfACodeInEveryOutputUnlessItIsDeclared) {
  const std::string table = "g,y,z\n-1,1350,3\n2,-1,-1\n3,1400,4\n4,-1,-1\n";
  read(table, "outputs: [y, z]\ninputs: [g]");
  EXPECT_THAT(remarks, Contains(HasSubstr("runs.csv:3: 2 rows hold -1 in every output")));
  EXPECT_EQ(read(table, "outputs: [y]\ninputs: [g]", "{files: runs.csv, missing: [-1]}"),
            (std::vector<double>{-1, 1350, 2, -7, 3, 1400, 4, -7}));
  EXPECT_THAT(remarks, IsEmpty());
  read("g,y,z\n1,0,0\n2,0,0\n3,-1,4\n4,-2,9\n", "outputs: [y, z]\ninputs: [g]");
  EXPECT_THAT(remarks, IsEmpty());
}

TEST_F(RunTables, NeverPoolASettingInSilence) {
  const std::string table = "g,version,y\n1,no grass,1\n2,no grass,2\n1,grass,101\n2,grass,102\n";
  EXPECT_EQ(read(table, "outputs: [y]"),
            (std::vector<double>{1, 1, 1, 2, 1, 2, 1, 0, 101, 2, 0, 102}));
  read(table, "inputs: [g]\noutputs: [y]");
  EXPECT_THAT(remarks, Contains(HasSubstr("'version' varies (grass and no grass)")));
  EXPECT_EQ(read(table, "inputs: [g]\noutputs: [y]",
                 "{files: runs.csv, where: 'version == \"grass\" and g > 0'}"),
            (std::vector<double>{1, 101, 2, 102}));
  EXPECT_THAT(remarks, IsEmpty());
  expect_refusal(table, "outputs: [y]", "no row meets",
                 "{files: runs.csv, where: 'version == \"hay\"'}");
}

TEST_F(RunTables, LeaveOutARowOfTotals) {
  const std::string rows = "label,g,y\na,1,2\nb,2,4\nc,3,6\nd,4,9\ne,5,9\n";
  for (const char* total : {"Total,15,30", ",15,30", "Mean,3,6"}) {
    EXPECT_EQ(read(rows + total, "inputs: [g]\noutputs: [y]").size(), 10);
    EXPECT_THAT(remarks, Contains(HasSubstr("runs.csv:7")));
  }
}

TEST_F(RunTables, ComeInBehaviorSpacesOtherForms) {
  const std::vector<double> two_runs{1, 12, 13, 2, 22, 23};
  EXPECT_EQ(read(netlogo + "[run number],g,[step],y\n1,1,50,[12 13]\n2,2,50,[22 23]\n",
                 "inputs: [g]\noutputs: ['y[1]']"),
            two_runs);
  EXPECT_EQ(
      read(netlogo +
               "[reporter],[run "
               "number],g,[step],[0],[1]\na,1,1,5,12\nb,1,1,5,13,0\na,2,2,5,22\nb,2,2,5,23,0\n",
           "inputs: [g]\noutputs: ['a[0]', 'b[0]']"),
      (std::vector<double>{1, 12, -7, 13, 0, 2, 22, -7, 23, 0}));
  EXPECT_EQ(read(R"csv("BehaviorSpace results (NetLogo 6.4.0),""Table version 2.0"""
herd.nlogo
"[run number],""g"",""y"",""z"""
"1,""1"",""12"",""13"""
"2,""2"",""22"",""23""")csv",
                 "inputs: [g]"),
            two_runs);
  expect_refusal(
      "\"BehaviorSpace results (NetLogo 6.4.0)\",\"Stats version 2.0\"\ng,[step],(mean) y\n1,1,1\n",
      "inputs: [g]", "'Table output'");
}

TEST(TableExamples, GiveWhatTheirTablesWereMadeFrom) {
  lab::Lab lab;
  const Json herd = lab.run("examples/netlogo/study.yaml", {}, "herd");
  EXPECT_EQ(herd["data_runs"], 24);
  EXPECT_EQ(herd["series_validation"]["count sheep"]["verdict"], "good");
  lab.write("points.csv", "birth-rate,grass\n0.7,lush\n");
  EXPECT_THAT(lab::shell(lab, "winnow predict herd --series --inputs points.csv").out,
              testing::ContainsRegex("0.7,lush,count sheep,11,(39|40)[0-9]"));
  const Json rate = lab.run("examples/mesa/study.yaml", {}, "outbreak")["inputs"]["infection_rate"];
  EXPECT_NEAR(rate["median"], 0.7, 0.04);
}

}  // namespace

}  // namespace winnow
