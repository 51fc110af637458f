#include "input/tables/printed.hpp"

#include <gmock/gmock.h>

#include <winnow/random.hpp>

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

}  // namespace
}  // namespace winnow
