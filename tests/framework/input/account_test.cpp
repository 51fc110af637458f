#include <gmock/gmock.h>

#include "input/tables/given_tables.hpp"
#include "runtime/study/older_studies.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

lab::Words unused_in(const Remarks& account, bool matters) {
  lab::Words names;
  for (const Unused& unused : account.unused()) {
    if (unused.matters == matters) names.push_back(unused.what);
  }
  return names;
}

Remarks account_of(const lab::Lab& lab, const std::string& text, const lab::Words& overrides = {}) {
  const Experiment experiment = lab.load(text, overrides);
  make_method(experiment);
  return experiment.account();
}

std::string flow_text(const Setting& setting) {
  if (setting.kind == Setting::scalar) return setting.text;
  std::string text;
  for (const Setting& item : setting.items)
    text +=
        (text.empty() ? "" : ", ") + (item.key.empty() ? "" : item.key + ": ") + flow_text(item);
  return setting.kind == Setting::map ? "{" + text + "}" : "[" + text + "]";
}

TEST(Account, OfEveryBundledStudyIsQuiet) {
  const lab::Lab lab;
  int checked = 0;
  for (const auto& entry : lab::fs::directory_iterator(lab::source_path("configs"))) {
    if (entry.path().extension() != ".yaml") continue;
    const std::string name = "configs/" + entry.path().filename().string();
    EXPECT_THAT(unused_in(account_of(lab, name), true), IsEmpty()) << name;
    ++checked;
  }
  EXPECT_GT(checked, 10);
}

TEST(Account, NamesKeysAndColumnsThatNothingRead) {
  const lab::Lab lab;
  lab.write("seen.csv", "name,value,sd,weight,source\ny,1,0.1,3,survey\n");
  const Remarks account =
      account_of(lab,
                 "simulator: sine\nmethod: posterior\nacquisition: {name: active_learning}\n"
                 "observations: {file: seen.csv, likelihood: poisson}");
  EXPECT_THAT(unused_in(account, true),
              ElementsAre("the key 'acquisition'", "the key 'observations.likelihood'",
                          "the column 'weight'"));
  EXPECT_THAT(unused_in(account, false), ElementsAre("the column 'source'"));
  EXPECT_EQ(account.sentences().size(), 3);
}

TEST(Account, HasEachColumnThatANewReaderForgets) {
  const lab::Lab lab;
  Remarks account;
  GivenTables given(account, [](const Table& /*table*/, std::size_t /*column*/) {
    return GivenTables::IfUnused{"was forgotten.", true};
  });
  const Table table = given.read(lab.write("t.csv", "a,b,c[1],c[2],d\n1,2,3,4,5\n"), {"a"});
  const Table copy = table.select(std::array<std::size_t, 1>{0});
  EXPECT_EQ(copy.number(0, 0) + copy.number(0, 3), 5);
  EXPECT_EQ(copy.text(0, 1), "2");
  EXPECT_THAT(unused_in(account, true), ElementsAre("the column 'b'", "the column 'd'"));
}

TEST(Overrides, ChangeOnlyTheKeysThatTheyHaveUnlessTheyStateAThingAnew) {
  for (const auto& [before, change, after] : std::vector<std::array<std::string, 3>>{
           {"simulator: {constants: {a: 1, b: 2}}", "simulator.constants={a: 3}",
            "{constants: {a: 3, b: 2}}"},
           {"simulator: {constants: {m: {name: x, v: 1}}}", "simulator={constants: {m: {name: y}}}",
            "{constants: {m: {name: y, v: 1}}}"},
           {"simulator: {constants: {a: 1, b: 2}}", "simulator.constants={a: null}",
            "{constants: {a: [], b: 2}}"},
           {"targets: {y: [1, 2], z: [3, 4]}", "targets={y: null}", "{z: [3, 4]}"},
           {"simulator: {constants: {a: 1}}", "simulator.constants={}", "{constants: {a: 1}}"},
           {"method: {name: a, x: 1}", "method={name: b}", "{name: b}"},
           {"method: {name: a, x: 1}", "method={y: 2}", "{name: a, x: 1, y: 2}"},
           {"method: a", "method={y: 2}", "{name: a, y: 2}"},
           {"targets: {y: [1, 2], name: [3, 4]}", "targets={name: [5, 6]}",
            "{y: [1, 2], name: [5, 6]}"},
           {"targets: {y: {value: 1, sd: 2}}", "targets.y={value: 3}", "{y: {value: 3, sd: 2}}"},
           {"targets: {y: {value: 1, sd: 2}}", "targets.y={lower: 3, upper: 4}",
            "{y: {lower: 3, upper: 4}}"},
           {"targets: {y: [1, 2]}", "targets={}", "{}"},
           {"inputs: {x: [1, 2]}", "inputs.x={scale: log}", "{x: {range: [1, 2], scale: log}}"},
           {"inputs: {x: {range: [1, 2]}}", "inputs.x={values: [3]}", "{x: {values: [3]}}"}}) {
    EXPECT_EQ(flow_text(parse_experiment(before, "e.yaml", {}, {change}).root.items[0]), after)
        << change;
  }
}

TEST(Overrides, OfAStudyOfAnEarlierReleaseMeanWhatTheyMeantThen) {
  const Json record{{"overrides", Json::array({"simulator.constants={a: 3}", "seed=2"})}};
  const ExperimentFile file = parse_experiment("simulator: {constants: {a: 1, b: 2}}", "e.yaml", {},
                                               older_studies::overrides_of(record));
  EXPECT_EQ(flow_text(file.root), "{simulator: {constants: {a: 3}}, seed: 2}");
}

}  // namespace
}  // namespace winnow
