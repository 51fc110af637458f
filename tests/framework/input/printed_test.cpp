#include "input/tables/printed.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <map>
#include <winnow/random.hpp>
#include <winnow/unused.hpp>

#include "core/errors.hpp"
#include "input/text/number.hpp"
#include "support/seeds.hpp"

namespace winnow {
namespace {

TEST(Printed, IsReadInEveryUsualForm) {
  for (const char* text :
       {"a=1.5\nb=-2\n", "starting\r\nB = -2\r\na = 0\r\na = 1.5\r\ndone", "a=1.5 b=-2",
        "a=1.5, b=-2e0", "[1] \"a= 1.5\"\n[1] \"b= -2\"", "a: 1.5\nb: -2", "a,b\n1.5,-2\n",
        "log: on\n\"\",\"b\",\"a\"\n\"1\",-2,1.5", "    a  b\n1 1.5 -2\n", "a;b\n1,5;-2",
        "{\"a\":1.5,\"b\":-2,\"c\":NaN}", "step {1}\n{\n\t\"a\": [1.5],\n\t\"b\": [-2]\n}\nbye",
        "[{\"a\": 1.5, \"b\": -2}]", "{'a': 1.5, 'b': -2}"}) {
    SCOPED_TRACE(text);
    EXPECT_EQ(read_printed(text, {"a", "b"}, 1).values.values(), (std::vector{1.5, -2.0}));
  }
  EXPECT_EQ(read_printed("{\"I\": [5, 6, 7]}", {"I[3]"}, 1).values(0, 0), 7);
  EXPECT_EQ(read_printed(" 0.25\n", {"y"}, 1).values(0, 0), 0.25);
  EXPECT_EQ(read_printed("{\"a\": 1, \"b\": {\"c\": 2}}", {}, 1).names,
            (std::vector<std::string>{"a", "b.c"}));
}

TEST(Printed, IsRefusedRatherThanGuessed) {
  for (const char* text : {"", "a=1", "a=1\nb=1,5", "a=1\nb=2 km", "a,b\n1,2\n3,4", "a,b",
                           "{\"a\": 1, \"b\": \"many\"}"})
    EXPECT_THROW(read_printed(text, {"a", "b"}, 1), InputError) << text;
  EXPECT_THROW(read_printed("a\n1\n2\n", {"a"}, 3), InputError);
}

TEST(Printed, KeepsEveryBitAndSurvivesAnyText) {
  Random random(lab::shifted(1));
  const std::string letters = "ab=:,; \n{}[]\"1.e-";
  for (int trial = 0; trial < 2000; ++trial) {
    const double value = random.normal() * std::pow(10, random.uniform(-300, 300));
    std::string noise;
    while (random.chance(0.95)) noise += letters[random.below(letters.size())];
    EXPECT_EQ(read_printed(noise + "\ny=" + number_text(value), {"y"}, 1).values(0, 0), value)
        << noise;
    try {
      EXPECT_EQ(read_printed(noise, {"a"}, 1).values.values().size(), 1) << noise;
    } catch (const InputError& problem) {
      EXPECT_NE(*problem.what(), '\0');
    }
  }
}

/// What a run gave, as "y[0]=1 z=2". A note is its subject, after ! if it matters and ? if not.
std::string printed_summary(const std::string& text, const std::vector<std::string>& names,
                            std::size_t runs = 1, std::size_t run = 0) {
  const Printed printed = read_printed_series(text, names, runs);
  std::vector<std::string> parts;
  for (std::size_t j = 0; j < printed.names.size(); ++j) {
    const std::string& name = printed.names[j];
    const double value = printed.values(run, j);
    if (std::isnan(value)) continue;
    const std::size_t quote = name.find('\'') + 1;
    parts.push_back(name.starts_with(unused_mark)
                        ? (value == harmless ? "?" : "!") +
                              name.substr(quote, name.find('\'', quote) - quote)
                        : name + "=" + number_text(value));
  }
  return fmt::format("{}", fmt::join(parts, " "));
}

TEST(PrintedSeries, HasItsOwnTimesInEveryShape) {
  for (const char* text :
       {R"({"day": [0, 7], "y": [3, 5]})", R"({"y": [5, 3], "T": [7, 0]})",
        R"({"y": {"7": 5, "0": 3}})", "{'y': {0: 3, 7: 5}}",
        R"({"trace": {"week": [0, 7], "y": [3, 5]}})", R"({"t": [0, 7], "trace": {"y": [3, 5]}})",
        R"([{"day": 0, "y": 3}, {"day": 7, "y": 5}])",
        "starting\n[\n{\"day\": 7, \"y\": 5},\n{\"y\": 3, \"day\": 0}\n]\ndone",
        R"({"rows": [{"day": [0], "y": [3]}, {"day": [7], "y": [5]}]})",
        R"([{"day": 0, "state": {"y": 3}}, {"day": 7, "state": {"y": 5}}])",
        R"({"day": {"0": 0, "1": 7}, "y": {"0": 3, "1": 5}})", R"({"0": {"y": 3}, "7": {"y": 5}})",
        R"({"columns": ["y"], "index": [0, 7], "data": [[3], [5]]})",
        R"({"columns": ["day", "y"], "index": [0, 1], "data": [[0, 3], [7, 5]]})",
        R"({"columns": ["day", "y"], "data": [[0, 3], [7, 5]]})",
        R"({"name": "y", "index": [0, 7], "data": [3, 5]})",
        R"({"day": [0, 1, 2, 7], "y": [3, NaN, None, 5], "z": null})"})
    EXPECT_EQ(printed_summary(text, {"y"}), "y[0]=3 y[7]=5") << text;
  for (const char* text : {R"({"y": {"2020-03-01": 3, "2020-03-13T00:00:00.000": 5}})",
                           R"({"y": {"1583020800000": 3, "1584057600000": 5}})",
                           R"({"date": ["1/3/2020", "13/3/2020"], "y": [3, 5]})",
                           R"({"date": [20200301, 20200313], "y": [3, 5]})"})
    EXPECT_EQ(printed_summary(text, {"y"}), "y[2020-03-01]=3 y[2020-03-13]=5") << text;
}

TEST(PrintedSeries, IsTheSameInAnyShapeAndOrder) {
  Random random(lab::shifted(2));
  for (int trial = 0; trial < 200; ++trial) {
    std::map<std::size_t, std::size_t> series;
    std::vector<std::string> times;
    std::vector<std::string> values;
    std::vector<std::string> keyed;
    std::vector<std::string> records;
    while (series.size() < 2 || random.chance(0.8)) {
      const std::size_t time = random.below(1000);
      const std::size_t value = random.below(1000);
      if (!series.emplace(time, value).second) continue;
      times.push_back(std::to_string(time));
      values.push_back(std::to_string(value));
      keyed.push_back(fmt::format(R"("{}": {})", time, value));
      records.push_back(fmt::format(R"({{"y": {}, "day": {}}})", value, time));
    }
    std::string expected;
    for (const auto& [time, value] : series) expected += fmt::format("y[{}]={} ", time, value);
    for (const std::string& text :
         {fmt::format(R"({{"y": [{}], "t": [{}]}})", fmt::join(values, ","), fmt::join(times, ",")),
          fmt::format(R"({{"y": {{{}}}}})", fmt::join(keyed, ",")),
          fmt::format("[{}]", fmt::join(records, ","))})
      EXPECT_EQ(printed_summary(text, {"y"}) + " ", expected) << text;
  }
}

TEST(PrintedSeries, OfOneValueIsAlsoPlain) {
  EXPECT_EQ(printed_summary(R"({"y": [5]})", {"y"}), "y=5 y[1]=5");
  for (const char* text :
       {R"({"day": [3], "y": [5]})", R"([{"day": 3, "y": 5}])", R"({"y": {"3": 5}})", "day,y\n3,5"})
    EXPECT_EQ(printed_summary(text, {"y"}), "y=5 y[3]=5") << text;
  EXPECT_EQ(printed_summary(R"({"y": [5], "time": [2.5]})", {}), "y=5 time=2.5");
  EXPECT_EQ(printed_summary(R"({"time": [2.5], "y": [5, 6]})", {"y"}),
            "y[1]=5 y[2]=6 time=2.5 time[1]=2.5");
}

TEST(PrintedSeries, KeepsItsPathsAsNames) {
  EXPECT_EQ(printed_summary(R"({"y": {"0": 3, "1": 5}})", {"y.1"}), "y.1=5 y[0]=3 y[1]=5");
  EXPECT_THAT(printed_summary(R"({"r": [{"t": 0, "y": 3}, {"t": 7, "y": 5}]})", {"r[2].y"}),
              testing::StartsWith("r[2].y=5"));
  EXPECT_EQ(printed_summary(R"({"m": [[1, 2], [3, 4]]})", {"m[2][1]"}),
            "m[2][1]=3 m[2][1]=3 m[2][2]=4 m[1][1]=1 m[1][2]=2");
  EXPECT_EQ(printed_summary(R"({"time": [0, 7], "y": [3, 5]})", {"time", "y"}),
            "y[0]=3 y[7]=5 time[0]=0 time[7]=7");
  EXPECT_EQ(printed_summary(R"({"y": 1, "a": {"y": 2}})", {"y"}), "y=1 a.y=2");
  EXPECT_EQ(printed_summary(R"({"R": [1, 2], "r": [3, 4]})", {"R"}), "R[1]=1 R[2]=2 r[1]=3 r[2]=4");
  EXPECT_THROW(printed_summary(R"({"a": {"y": 1}, "b": {"y": 2}})", {"y"}), InputError);
}

TEST(PrintedSeries, IsNotNumberedInSilenceWhenItsTimesDoNotFit) {
  for (const char* text :
       {R"({"day": [0, 0], "y": [3, 5]})", R"({"day": [0, "end"], "y": [3, 5]})",
        R"({"day": [0, null], "y": [3, 5]})", R"({"y": {"1": 3, "1.0": 5}})",
        R"([{"day": 0, "y": 3}, {"day": 0, "y": 5}])", R"([{"day": 0, "y": 3}, {"y": 5}])"}) {
    EXPECT_THAT([&] { printed_summary(text, {"y"}); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr("the times of 'y'")))
        << text;
  }
  const char* repeated = R"({"days": [2, 2], "y": [3, 5], "z": 1})";
  EXPECT_EQ(printed_summary(repeated, {"z"}), "z=1 ?y");
  EXPECT_EQ(printed_summary(repeated, {"days", "y"}), "days[1]=2 days[2]=2 y[1]=3 y[2]=5 z=1");
  const char* longer = R"({"time": [0, 1, 2], "y": [3, 5], "z": 1})";
  EXPECT_EQ(printed_summary(longer, {"y"}), "y[1]=3 y[2]=5 z=1 !y");
  EXPECT_EQ(printed_summary(longer, {"z"}), "z=1 y[1]=3 y[2]=5");
  EXPECT_EQ(printed_summary(R"({"y": [3, "many"]})", {"y"}), "y[1]=3 !y");
}

TEST(PrintedSeries, IsNotPutInAWrongOrderOrAtWrongTimesInSilence) {
  EXPECT_EQ(printed_summary(R"({"times": [20, 21], "y": [3, 5]})", {"y"}), "y[20]=3 y[21]=5");
  for (const char* times : {"[2020, 2021, 2022]", "[0, 7, 14]", "[0, 0.5, 1]"}) {
    EXPECT_THAT(printed_summary(fmt::format(R"({{"cycle": {}, "y": [3, 5, 4]}})", times), {"y"}),
                testing::HasSubstr("!"))
        << times;
  }
  for (const char* other : {"[1, 2, 3]", "[100, 200, 300]", "[0.3, 1.3, 2.3]", "[4, 4, 4]"}) {
    EXPECT_THAT(printed_summary(fmt::format(R"({{"z": {}, "y": [3, 5, 4]}})", other), {"y"}),
                testing::Not(testing::HasSubstr("!")))
        << other;
  }
  for (const char* text : {R"({"year": [2020, 2020, 2021], "week": [51, 52, 1], "y": [3, 5, 4]})",
                           "year,week,y\n2020,51,3\n2020,52,5\n2021,1,4"})
    EXPECT_THROW(printed_summary(text, {"y"}), InputError) << text;
}

TEST(PrintedSeries, WithLabelsMayStillBeNamedByPlace) {
  EXPECT_EQ(printed_summary(R"({"cost": {"usual": 3, "new": 5}})", {"cost[2]"}),
            "cost[2]=5 cost[1]=3 cost[2]=5 cost.usual=3 cost.new=5 !cost");
}

TEST(PrintedOthers, AreKeptOrNoted) {
  for (const auto& [text, expected] : std::vector<std::pair<const char*, const char*>>{
           {R"({"a": 2, "y": 1, "b": [3, 4], "kind": "grass", "c": [[1, 2], [3]]})",
            "y=1 a=2 b[1]=3 b[2]=4 ?kind ?c"},
           {"Elapsed: 0.3\nstarting the run with beta=2\na=1\ny=1 b[0]=3\na=2\nkind=grass",
            "y=1 a=2 b[0]=3 ?kind"},
           {"y: 1\na: 2", "y=1 a=2"},
           {"a=2\n{\n \"y\": 1,\n \"b\": 3\n}", "y=1 a=2 b=3"},
           {"seed,y,a,kind,b,c,c\n7,1,2,grass,[3 4],5,6", "y=1 a=2 b[1]=3 b[2]=4 ?kind ?c"},
           {"total=9\nday,y,a,kind\n0,1,2,x\n1,3,4,x",
            "y=3 y[0]=1 y[1]=3 a[0]=2 a[1]=4 total=9 ?kind"},
           {"step,agentid,y,wealth,a\n0,1,1,5,2\n0,2,1,6,2\n1,1,3,7,4\n1,2,3,8,4",
            "y=3 y[0]=1 y[1]=3 a[0]=2 a[1]=4 ?wealth"},
           {"t,y,a\n0,1,2\n1,1,x\n2,1,3", "y=1 y[0]=1 y[1]=1 y[2]=1 ?a"}})
    EXPECT_EQ(printed_summary(text, {"y"}), expected) << text;
  EXPECT_EQ(printed_summary("y,a\n1,2\n3,4", {"y"}, 2, 1), "y=3 a=4");
  EXPECT_EQ(printed_summary("run,t,y,a\n1,0,1,2\n1,1,3,4\n2,0,5,6", {"y"}, 2, 1),
            "y=5 y[0]=5 a[0]=6");
  EXPECT_EQ(read_printed(R"({"y": 1, "a": 2, "b": "c"})", {"y"}, 1).names.size(), 1);
}

TEST(PrintedOthers, AreKeptWholeUpToALimit) {
  const auto list = [](std::size_t count) {
    return fmt::format("[{}]", fmt::join(std::vector(count, 1), ","));
  };
  const std::string summary =
      printed_summary(fmt::format(R"({{"a": {}, "b": {}, "c": 2, "d": 3, "y": 4}})",
                                  list(most_unnamed_values - 1), list(2)),
                      {"y"});
  EXPECT_THAT(summary, testing::EndsWith(" a[4999]=1 c=2 ?b ?d"));

  std::string keys = R"({"y": 1)";
  for (std::size_t k = 0; k < 4 * most_unnamed_values; ++k) keys += fmt::format(R"(,"k{}":1)", k);
  const Printed printed = read_printed_series(keys + "}", {"y"}, 1);
  EXPECT_EQ(printed.names[most_unnamed_values], "k4999");
  EXPECT_LT(printed.names.size(), most_unnamed_values + 30);

  // The other columns together are over the limit for a table, which must not cost y its times.
  std::string table = "t,y";
  for (int k = 0; k < 60; ++k) table += fmt::format(",c{}", k);
  for (int t = 0; t < 2000; ++t)
    table += fmt::format("\n{},1,{}", t, fmt::join(std::vector(60, 2), ","));
  EXPECT_THAT(printed_summary(table, {"y"}),
              AllOf(testing::HasSubstr("y[1999]=1 c0[0]=2"), testing::HasSubstr("c1[1999]=2 ?c2")));
}

TEST(PrintedOthers, NeverChangeOrFailAWantedOne) {
  Random random(lab::shifted(3));
  const std::vector<std::string> keys{"t",       "date", "0",    "1", "index",
                                      "columns", "data", "name", "y"};
  const std::vector<std::string> leaves{"0", "1", "null", "NaN", "\"x\"", "\"2020-03-02\"", "true"};
  const auto any_value = [&](const auto& self, int depth) -> std::string {
    if (depth == 0 || random.chance(0.3)) return leaves[random.below(leaves.size())];
    const bool map = random.chance(0.5);
    std::vector<std::string> items(random.below(4));
    for (std::string& item : items)
      item = (map ? '"' + keys[random.below(keys.size())] + "\":" : "") + self(self, depth - 1);
    return fmt::format("{}{}{}", map ? '{' : '[', fmt::join(items, ","), map ? '}' : ']');
  };
  for (int trial = 0; trial < 2000; ++trial) {
    const std::string text =
        R"({"other": )" + any_value(any_value, 4) + R"(, "day": [0, 7], "y": [3, 5]})";
    EXPECT_THAT(printed_summary(text, {"y"}), testing::StartsWith("y[0]=3 y[7]=5")) << text;
  }
}

}  // namespace
}  // namespace winnow
