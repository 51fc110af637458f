// Files as people save them, and files far past any real use.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "support/lab.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;

TEST(SavedTables, FromOtherToolsGiveTheirRuns) {
  const lab::Lab lab(1);
  const std::string netlogo =
      "\"BehaviorSpace results (NetLogo 6.3.0)\"\n\"wolves.nlogo\"\n\"sweep\"\n\"01/02/2024 "
      "10:00:00:000 +0100\"\n"
      "\"min-pxcor\",\"max-pxcor\",\"min-pycor\",\"max-pycor\"\n\"-25\",\"25\",\"-25\",\"25\"\n"
      "\"[run number]\",\"birth-rate\",\"grass?\",\"[step]\",\"count sheep\"\n"
      "\"1\",\"0.5\",\"true\",\"100\",\"12\"\n\"2\",\"1.5\",\"false\",\"100\",\"NaN\"\n";
  for (const std::string& text :
       lab::Words{netlogo, ",Birth Rate,grass,count_sheep\n0,0.5,TRUE,12\n1,1.5,FALSE,\n",
                  "B\xcdRTH RATE;;GRASS;count "
                  "sheep;note\r\n0,5;;1;12;\"two\r\nlines\"\r\n;;;;\r\n1,5;;0;NA;\r\n",
                  "birth.rate grass. count.sheep\n\"1\" 5D-1 TRUE 12\n\"2\" 1.5 FALSE Inf\n"}) {
    SCOPED_TRACE(text);
    lab.write("runs.csv", text);
    const Experiment experiment =
        lab.load("data: runs.csv\ninputs: [birth_rate, grass]\noutputs: count sheep");
    const Stage runs = data_stage(experiment.data(), experiment.problem().space);
    EXPECT_EQ(runs.inputs.values(), (std::vector{0.5, 1.0, 1.5, 0.0}));
    EXPECT_EQ(runs.outputs(0, 0), 12);
    EXPECT_EQ(runs.runs[1].status, RunStatus::failed);
  }
  lab.write("runs.xlsx", "PK\x03\x04 and so on");
  EXPECT_THAT([&] { lab.load("data: runs.xlsx\noutputs: y"); },
              testing::ThrowsMessage<InputError>(HasSubstr("Save As")));
}

TEST(SavedExperiments, KeepOddNamesAndNumbers) {
  const lab::Lab lab(1);
  const Problem problem =
      lab.load(
             "inputs:\n\tn: &wide [1e-3, 20_000]\n\ty: *wide\n\ton: [2, 2]\n\tTaux d\xc3\xa9"
             "c\xc3\xa8s: [0, 1]\n\tR0 (base): [0, 3]\n"
             "constraints: [N < Y * taux_deces, R0 (base) > on]\noutputs: no")
          .problem();
  EXPECT_THAT(names_of(problem.space.varied()),
              testing::ElementsAre("n", "y", "Taux décès", "R0 (base)"));
  EXPECT_EQ(problem.space.varied()[1].lower, 0.001);
  EXPECT_EQ(problem.space.varied()[1].upper, 20000);
  const std::array points{0.1, 0.5, 0.5, 0.9, 0.3, 0.5, 0.5, 0.9, 0.1, 0.5, 0.5, 0.5};
  EXPECT_THAT(problem.space.violation(Matrix::copy_of(points.data(), 3, 4)),
              testing::ElementsAre(0, testing::Gt(0), testing::Gt(0)));
}

TEST(SavedExperiments, MayNameThingsInAnotherCase) {
  const lab::Lab lab(1);
  EXPECT_EQ(
      lab.load("simulator: sirs\ninputs: {ASI: [0.2, 0.3]}\ntargets: {NS: [1, 2], 'i[5]': [1, 2]}")
          .problem()
          .to_json(),
      lab.load("simulator: sirs\ninputs: {aSI: [0.2, 0.3]}\ntargets: {nS: [1, 2], 'I[5]': [1, 2]}")
          .problem()
          .to_json());
  EXPECT_THAT([&] { lab.load("simulator: sirs\ninputs: {asi: 0.2, aSI: 0.3}"); },
              testing::ThrowsMessage<InputError>(HasSubstr("again")));
}

TEST(Locales, ChangeNothing) {
  const lab::Lab lab(1);
  // A model may even switch the whole process to the user's locale.
  const lab::Outcome outcome =
      lab::shell(lab,
                 // glibc leaks its copy of LOCPATH.
                 "export ASAN_OPTIONS=detect_leaks=0; localedef -i de_DE -f UTF-8 ./de_DE.UTF-8 && "
                 "export LOCPATH=$PWD && test "
                 "$(LC_ALL=de_DE.UTF-8 locale decimal_point) = , &&\n"
                 "echo '{simulator: {name: faulty, fault: locale}, constraints: x < 0.75, targets: "
                 "{y: [0.4, 0.5]}, method: history_matching}' >study.yaml &&\n"
                 "LC_ALL=C winnow run study.yaml --out plain && LC_ALL=de_DE.UTF-8 winnow run "
                 "study.yaml --out german &&\n"
                 "diff -r -x study.db -x summary.json plain german");
  EXPECT_EQ(outcome.status, 0) << outcome.out.substr(0, 2000) << outcome.err;
}

TEST(Limits, AreRefusedUnderACapOnMemoryAndTime) {
  const lab::Lab lab(1);
  std::string laughs = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n";
  for (int level = 1; level < 20; ++level) {
    const std::string before = "*a" + std::to_string(level - 1);
    laughs += fmt::format("a{0}: &a{0} [{1}, {1}, {1}, {1}, {1}, {1}, {1}, {1}]\n", level, before);
  }
  const std::string commas = fmt::format("{:,>{}}", "", 30'000'000);
  lab.write("wide.csv", "x,y" + commas + "z\n1,2\n");
  lab.write("long.csv", "x,y\n1,2\n" + commas + "3\n");
  lab::fs::resize_file(lab.write("huge.csv", "x,y\n"), std::uintmax_t{3} << 30U);
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  const std::string capped;  // a sanitizer reserves terabytes of addresses
#else
  const std::string capped = "ulimit -v 1000000; ulimit -t 30; ";
#endif
  const std::string emulation = "\nmethod: emulation";
  for (const auto& [experiment, cause] : std::vector<std::pair<std::string, std::string>>{
           {laughs, "with aliases expanded"},
           {"seed: " + std::string(100000, '['), "levels"},
           {"# " + std::string(5'000'000, 'x'), "limit of 4 MB"},
           {"outputs: y\ndata: huge.csv", "limit of 2048 MB"},
           {"outputs: y\ndata: /dev/zero", "not text"},
           {"outputs: y\ndata: wide.csv", "limit of 100000 columns"},
           {"outputs: y\ndata: long.csv", "long.csv:3"},
           {"simulator: sine\nconstraints: " + std::string(3000, '('), "2000 characters"},
           {"simulator: {name: wide, inputs: 1001}", "limit of 1000"},
           {"simulator: {name: wide, outputs: 5001}", "limit of 5000"},
           {"simulator: sine\ndesign: {name: sobol, points: 100000, replicates: 1000000}" +
                emulation,
            "held in memory"}}) {
    lab.write("study.yaml", experiment);
    const lab::Outcome outcome = lab::shell(lab, capped + "winnow run study.yaml --threads 1");
    EXPECT_EQ(outcome.status, 2) << cause;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace winnow
