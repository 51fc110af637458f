#include <winnow/random.hpp>

#include "input/tables/table.hpp"

#include <gmock/gmock.h>

#include <bit>
#include <sstream>

#include "input/tables/expression.hpp"
#include "input/text/number.hpp"
#include "report/csv_writer.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

std::string as_utf16(const std::string& ascii) {
  std::string bytes = "\xff\xfe";
  for (const char letter : ascii) bytes += {letter, '\0'};
  return bytes;
}

TEST(Tables, ReadTheSameHoweverTheyWereSaved) {
  const lab::Lab lab(1);
  const std::array expected{0.5, 2.0, 1500.0, -4.0};
  for (const std::string& text : lab::Words{
           "a,b\n0.5,2\n1500,-4\n", "\357\273\277a,b\r\n0.5,2\r\n1.5e3,-4",
           as_utf16("a\tb\r\n0.5\t2\r\n1500\t-4\r\n"), "a;b\n0,5;2\n1500;-4\n",
           "a;b\n0,5;2\n1\u00a0500,0;-4\n", "My runs\n\na,b\n# a comment\n0.5,2\n,\n1.5D3,-4\n",
           "b,extra,A\r2,x,.5\r-4,\"y\nz\",1500\r",
           "\"\",\"a\",\"b\"\n\"1\",0.5,2\n\"2\",1500,-4\n", "a   b\n0.5 2\n1500  -4\n"}) {
    EXPECT_EQ(lab::read_columns(lab.write("t.csv", text), {"a", "b"}),
              Matrix::copy_of(expected.data(), 2, 2))
        << text;
  }
}

TEST(Tables, NameTheLineAndCauseOfAFault) {
  const lab::Lab lab(1);
  const auto reading = [&](const char* text) {
    return [&lab, text] { lab::read_columns(lab.write("t.csv", text), {"alpha", "b"}); };
  };
  EXPECT_THAT(reading("alpha,b\n1,2\n3,oops\n"),
              ThrowsMessage<InputError>(AllOf(HasSubstr("t.csv:3"), HasSubstr("oops"))));
  EXPECT_THAT(reading("alpah,b\n1,2\n"), ThrowsMessage<InputError>(HasSubstr("alpha")));
  EXPECT_THAT(reading("alpha,b\n1,\"2\n"), ThrowsMessage<InputError>(HasSubstr("t.csv:2")));
}

TEST(Tables, KeepEveryNumberExactly) {
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 20000; ++trial) {
    const auto value = std::bit_cast<double>(random());
    if (std::isnan(value)) continue;
    EXPECT_EQ(parse_number(number_text(value)), value);
  }
}

TEST(Tables, NeverHoldAFormula) {
  std::ostringstream text;
  CsvWriter(text).text("=1+1").text(" @x").text("a,\"b\"").text("plain").number(-1).end_row();
  EXPECT_EQ(text.str(), "\"'=1+1\",\"' @x\",\"a,\"\"b\"\"\",plain,-1\n");
}

TEST(Conditions, HoldExactlyWhereTheyAreTrue) {
  const Constraint condition =
      parse_condition("a <= b c <= 0.9 and not (a + b c < 0.3)", {"a", "b c"}, "input", {});
  Random random(lab::shifted(2));
  for (int trial = 0; trial < 1000; ++trial) {
    const std::array x{random.uniform(), random.uniform()};
    std::array violation{0.0};
    condition.add_violation(Matrix::copy_of(x.data(), 1, 2), violation);
    EXPECT_EQ(violation[0] == 0, x[0] <= x[1] && x[1] <= 0.9 && x[0] + x[1] >= 0.3);
  }
}

}  // namespace
}  // namespace winnow
