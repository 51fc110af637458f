#include "input/tables/formula.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

namespace winnow {
namespace {

FormulaScope outbreak_scope() {
  FormulaScope scope;
  for (const char* name : {"a", "total cost", "cases[0]", "cases[1]", "cases[2]", "cases[3]",
                           "b[north]", "b[south]", "mean"})
    scope.add(name);
  scope.add_constant("days", 7);
  return scope;
}

double value_of_formula(const std::string& text, double last_cases = 2) {
  return Formula(text, outbreak_scope(), {})
      .at(std::array{2.0, 10.0, 1.0, 5.0, 5.0, last_cases, 0.25, 0.75, 4.0});
}

TEST(Formula, GivesWhatIsWorkedByHand) {
  for (const auto& [text, value] : std::vector<std::pair<std::string, double>>{
           {"-a^2 + 3 * 4 / 2", 2},
           {"2^3^2", 512},
           {"a ** -1", 0.5},
           {"8 - 2 - 1", 5},
           {"total cost / days", 10.0 / 7},
           {"log(exp(a)) + log10(100) + sqrt(9) + abs(-1)", 8},
           {"1 < a < 3", 1},
           {"3 > a > 2", 0},
           {"not a > 3 and a == 2", 1},
           {"sum(cases)", 13},
           {"mean(cases) * mean", 13},
           {"max(cases) - min(cases)", 4},
           {"argmax(cases)", 1},
           {"argmin(cases)", 0},
           {"first(cases) + last(cases)", 3},
           {"sum(cases / 2^time)", 5},
           {"sum(cases * (time >= 2))", 7},
           {"max(cases[0], a, 1)", 2},
           {"sum(cases / max(cases))", 2.6},
           {"sum(max(cases, 3))", 16},
           {"sum(b)", 1},
           {"b[south] - b[north]", 0.5},
           {"argmax(b)", 2},
           {"sum(a)", 2},
           {"baseline(a)", 2}})
    EXPECT_DOUBLE_EQ(value_of_formula(text), value) << text;
}

TEST(Formula, SumsTheTimesThatARunHasAndElseKeepsAGap) {
  EXPECT_EQ(value_of_formula("sum(cases) + last(cases)", std::nan("")), 16);
  for (const char* text :
       {"cases[3] > 1", "max(cases[3], 1)", "0 * cases[3]", "cases[3] > 1 or a > 1"})
    EXPECT_TRUE(std::isnan(value_of_formula(text, std::nan("")))) << text;
}

TEST(Formula, NoticesDiscountingByCalendarYears) {
  FormulaScope scope = outbreak_scope();
  for (const char* name : {"cost[2025]", "cost[2026]"}) scope.add(name);
  for (const char* text : {"sum(cost / 1.03^time)", "sum(cost * exp(-a * time))"})
    EXPECT_EQ(Formula(text, scope, {}).late_discounting(), 2025) << text;
  for (const char* text : {"sum(cost / 1.03^(time - 2025))", "sum(cases / 1.03^time)",
                           "sum(cost * time^2)", "sum(cost * (time < 2026))"})
    EXPECT_EQ(Formula(text, scope, {}).late_discounting(), std::nullopt) << text;
}

TEST(Formula, RefusesWhatItCannotRead) {
  for (const auto& [text, advice] :
       std::vector<std::pair<std::string, std::string>>{{"cases + 1", "sum(cases)"},
                                                        {"cases[9]", "cases[9]"},
                                                        {"cases[1.0e1]", "unknown"},
                                                        {"sum(cases * b)", "other times"},
                                                        {"a * time", "only inside"},
                                                        {"a +", "ends too soon"},
                                                        {"(a", "brackets"},
                                                        {"a a", "brackets"},
                                                        {"sum(a, a)", "more than one"},
                                                        {"csaes[1]", "unknown"},
                                                        {"", "ends too soon"}})
    EXPECT_THAT([&text = text] { value_of_formula(text); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(advice)))
        << text;
}

}  // namespace
}  // namespace winnow
