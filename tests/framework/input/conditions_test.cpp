// Conditions on values that may be NaN, against a plain logic of three values.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <winnow/random.hpp>

#include "input/tables/expression.hpp"
#include "support/seeds.hpp"

namespace winnow {
namespace {

/// With these values, `and` is the least of its sides, `or` the greatest, and `not` the negative.
constexpr int surely_false = -1, truth_unknown = 0, surely_true = 1;

struct JudgedCondition {
  std::string text;
  int truth;
};

using ConditionValues = std::array<double, 3>;

std::pair<std::string, double> random_side(Random& random, const ConditionValues& values) {
  const std::size_t i = random.below(values.size());
  const std::size_t j = random.below(values.size());
  const double a = values[i];
  const double b = values[j];
  const bool lost = std::isnan(a) || std::isnan(b);
  const std::array<std::pair<std::string, double>, 6> sides{
      {{fmt::format("x{}", i), a},
       {std::to_string(i), static_cast<double>(i)},
       {fmt::format("x{} - x{}", i, j), a - b},
       {fmt::format("sqrt(x{})", i), std::sqrt(a)},
       {fmt::format("min(x{}, x{})", i, j), lost ? std::nan("") : std::min(a, b)},
       {fmt::format("max(x{}, x{})", i, j), lost ? std::nan("") : std::max(a, b)}}};
  return sides[random.below(sides.size())];
}

JudgedCondition random_comparison(Random& random, const ConditionValues& values) {
  auto [text, left] = random_side(random, values);
  int truth = surely_true;
  do {
    const auto [side, right] = random_side(random, values);
    const std::array<std::pair<const char*, bool>, 6> relations{{{"<", left < right},
                                                                 {"<=", left <= right},
                                                                 {">", left > right},
                                                                 {">=", left >= right},
                                                                 {"==", left == right},
                                                                 {"!=", left != right}}};
    const auto [relation, holds] = relations[random.below(relations.size())];
    text += fmt::format(" {} {}", relation, side);
    const int known = holds ? surely_true : surely_false;
    truth = std::min(truth, std::isunordered(left, right) ? truth_unknown : known);
    left = right;
  } while (random.chance(0.15));
  return {text, truth};
}

JudgedCondition random_condition(Random& random, const ConditionValues& values, int depth) {
  if (depth == 0 || random.chance(0.2)) return random_comparison(random, values);
  const JudgedCondition a = random_condition(random, values, depth - 1);
  if (random.chance(0.3)) return {"not (" + a.text + ")", -a.truth};
  const JudgedCondition b = random_condition(random, values, depth - 1);
  const bool both = random.chance(0.5);
  return {fmt::format("({}) {} ({})", a.text, both ? "and" : "or", b.text),
          both ? std::min(a.truth, b.truth) : std::max(a.truth, b.truth)};
}

double violation_of(const std::string& text, const ConditionValues& values) {
  Matrix row;
  row.add_row(values);
  std::array violation{0.0};
  parse_condition(text, {"x0", "x1", "x2"}, "input", {}).add_violation(row, violation);
  return violation[0];
}

TEST(ConditionWithNaN, HoldsOnlyIfItWouldWhateverTheValue) {
  const ConditionValues values{std::nan(""), 1, 2};
  for (const char* text : {"x0 > 0 or x1 > 0", "x1 > 0 or x0 > 0", "not (x0 > 0 and x1 > 5)"})
    EXPECT_EQ(violation_of(text, values), 0) << text;
  for (const char* text : {"x0 != 1", "not x0 == 1", "not x0 > 0", "x0 > 0 or not x0 > 0",
                           "min(x0, x1) > 0", "min(x1, x0) > 0"})
    EXPECT_GT(violation_of(text, values), 0) << text;
  // A sampler can still walk towards the side that is known.
  EXPECT_EQ(violation_of("x0 > 0 or x2 > 5", values), 3);
}

TEST(ConditionWithNaN, FollowsThreeValuedLogicInAnyOrder) {
  Random random(lab::shifted(1));
  const std::array choices{std::nan(""), std::nan(""), -1.0, 0.0, 1.0, 2.0};
  for (int trial = 0; trial < 150; ++trial) {
    ConditionValues values{};
    for (double& value : values) value = choices[random.below(choices.size())];
    const JudgedCondition a = random_condition(random, values, 2);
    const JudgedCondition b = random_condition(random, values, 2);
    SCOPED_TRACE(fmt::format("{} ; {} at {}", a.text, b.text, fmt::join(values, " ")));
    EXPECT_EQ(violation_of(a.text, values) == 0, a.truth == surely_true);
    EXPECT_EQ(violation_of("not (" + a.text + ")", values) == 0, a.truth == surely_false);
    for (const char* word : {"or", "and"}) {
      const double forth = violation_of(fmt::format("({}) {} ({})", a.text, word, b.text), values);
      EXPECT_EQ(forth, violation_of(fmt::format("({}) {} ({})", b.text, word, a.text), values));
      EXPECT_TRUE(std::isfinite(forth) && forth >= 0);
    }
  }
}

}  // namespace
}  // namespace winnow
