// muParser does the arithmetic. This file reads names, comparisons and logic, which it would get
// wrong (a <= b <= c) or reduce to true and false. A condition becomes a formula for how far it is
// from holding, which lets a sampler walk into a small feasible set.
//
// A comparison with NaN is unknown, as in SQL and R. It is infinitely far from holding, and so is
// its opposite, which is what `not` turns it into. So `a or b` holds if either side does.
#include "input/tables/expression.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <winnow/random.hpp>

#include "input/tables/tokens.hpp"

namespace winnow {
namespace {

constexpr std::size_t longest_condition = 2000;

using Tokens = std::span<const std::string>;

/// The places of these operators outside all brackets.
std::vector<std::size_t> top_level(Tokens tokens, const std::set<std::string>& operators) {
  std::vector<std::size_t> places;
  int depth = 0;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    depth += tokens[i] == "(" ? 1 : tokens[i] == ")" ? -1 : 0;
    if (depth == 0 && operators.contains(tokens[i])) places.push_back(i);
  }
  return places;
}

std::string arithmetic(Tokens tokens) {
  if (tokens.empty()) throw mu::ParserError("a comparison lacks one of its sides");
  std::string text = "(";
  for (const std::string& token : tokens) {
    const bool function = token[0] >= 'a' && token[0] < 'v';  // its bracket must follow at once
    text += function ? token : token + " ";
  }
  return text + ")";
}

std::string shortfall(const std::string& left, std::string relation, const std::string& right,
                      bool negated) {
  static const std::map<std::string, std::string> opposite{{"<", ">="}, {"<=", ">"},  {">", "<="},
                                                           {">=", "<"}, {"==", "!="}, {"!=", "=="}};
  if (negated) relation = opposite.at(relation);
  const std::string holds =
      relation == "!=" ? fmt::format("differ({},{})", left, right) : left + relation + right;
  return fmt::format("({} ? 0 : gap({},{}))", holds, left, right);
}

/// muParser's min and max keep or lose a NaN by its place among the arguments.
template <bool least>
double extreme_or_nan(const double* first, int count) {
  const std::span values(first, count);
  if (values.empty()) throw mu::ParserError("min and max need arguments");
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); }))
    return std::nan("");
  return least ? std::ranges::min(values) : std::ranges::max(values);
}

double surely_differ(double left, double right) { return std::islessgreater(left, right) ? 1 : 0; }

/// The distance between the sides of a comparison that does not hold. It is never 0 or NaN.
double unmet_gap(double left, double right) {
  const double distance = std::abs(left - right) + 1e-300;
  return std::isnan(distance) ? HUGE_VAL : distance;
}

std::string violation_formula(Tokens tokens, bool negated) {
  const auto both = [](const std::string& a, const std::string& b, bool all) {
    return fmt::format("{}({},{})", all ? "sum" : "min", a, b);
  };
  for (const std::string word : {"or", "and"}) {
    if (const auto places = top_level(tokens, {word}); !places.empty()) {
      return both(violation_formula(tokens.first(places[0]), negated),
                  violation_formula(tokens.subspan(places[0] + 1), negated),
                  (word == "and") != negated);
    }
  }
  if (!tokens.empty() && tokens[0] == "not") return violation_formula(tokens.subspan(1), !negated);

  auto places = top_level(tokens, {"<", "<=", ">", ">=", "==", "!="});
  if (places.empty()) {
    if (tokens.size() > 2 && tokens[0] == "(" &&
        top_level(tokens, {")"}) == std::vector{tokens.size() - 1}) {
      return violation_formula(tokens.subspan(1, tokens.size() - 2), negated);
    }
    throw mu::ParserError("it compares nothing");
  }
  places.push_back(tokens.size());
  std::string formula;
  std::string left = arithmetic(tokens.first(places[0]));
  for (std::size_t i = 0; i + 1 < places.size(); ++i) {
    const std::string right =
        arithmetic(tokens.subspan(places[i] + 1, places[i + 1] - places[i] - 1));
    const std::string link = shortfall(left, tokens[places[i]], right, negated);
    formula = formula.empty() ? link : both(formula, link, !negated);
    left = right;
  }
  return formula;
}

/// Each batch makes its own parser, because a parser is not thread-safe.
void evaluate(const std::string& formula, const Matrix& rows, std::span<double> totals) {
  mu::Parser parser;
  parser.DefineFun("min", extreme_or_nan<true>);
  parser.DefineFun("max", extreme_or_nan<false>);
  parser.DefineFun("differ", surely_differ);
  parser.DefineFun("gap", unmet_gap);
  std::vector<double> values(rows.columns());
  for (std::size_t k = 0; k < values.size(); ++k) {
    const std::string name = fmt::format("v{}", k);
    if (formula.find(name + " ") != std::string::npos) parser.DefineVar(name, &values[k]);
  }
  parser.SetExpr(formula);
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    std::ranges::copy(rows.row(i), values.begin());
    const double violation = parser.Eval();
    totals[i] += std::isfinite(violation) ? violation : 1e300;
  }
}

/// The coefficients of a formula and minus its constant, or nothing if it is not linear.
std::vector<double> linear_form(const std::string& formula, std::size_t names) {
  constexpr std::size_t checks = 12;
  Matrix probes(names + 1 + checks, names);
  Random random(1);
  for (std::size_t k = 0; k < names; ++k) {
    probes(k, k) = 1;
    for (std::size_t i = 0; i < checks; ++i) {
      probes(names + 1 + i, k) = random.normal() * std::pow(10, static_cast<double>(i) - 4);
    }
  }
  std::vector<double> values(probes.rows());
  evaluate(formula, probes, values);
  std::vector<double> form(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(names));
  for (double& coefficient : form) coefficient -= values[names];
  for (std::size_t i = names + 1; i < probes.rows(); ++i) {
    double expected = values[names];
    double size = std::abs(expected);
    for (std::size_t k = 0; k < names; ++k) {
      expected += form[k] * probes(i, k);
      size += std::abs(form[k] * probes(i, k));
    }
    if (!(std::abs(values[i] - expected) <= 1e-7 * size && size < 1e200)) return {};
  }
  form.push_back(-values[names]);
  return form;
}

Matrix half_spaces(Tokens tokens, std::size_t names) {
  if (!top_level(tokens, {"or", "not", "==", "!="}).empty()) return {};
  std::vector<std::size_t> places = top_level(tokens, {"<", "<=", ">", ">=", "and"});
  places.push_back(tokens.size());
  Matrix rows;
  for (std::size_t i = 0; i + 1 < places.size(); ++i) {
    const std::size_t first = i > 0 ? places[i - 1] + 1 : 0;
    const std::string& relation = tokens[places[i]];
    if (relation == "and") continue;
    const std::string left = arithmetic(tokens.subspan(first, places[i] - first));
    const std::string right =
        arithmetic(tokens.subspan(places[i] + 1, places[i + 1] - places[i] - 1));
    const bool rising = relation[0] == '<';
    const std::vector<double> form =
        linear_form(fmt::format("{}-{}", rising ? left : right, rising ? right : left), names);
    if (form.empty()) return {};
    rows.add_row(form);
  }
  const auto comparisons = std::ranges::count_if(tokens, [](const std::string& token) {
    return token[0] == '<' || token[0] == '>' || token == "==" || token == "!=";
  });
  return rows.rows() == static_cast<std::size_t>(comparisons) ? rows : Matrix();
}

std::vector<double> equation(Tokens tokens, std::size_t names) {
  const std::vector<std::size_t> places =
      top_level(tokens, {"or", "and", "not", "==", "!=", "<", "<=", ">", ">="});
  if (places.size() != 1 || tokens[places[0]] != "==") return {};
  return linear_form(
      arithmetic(tokens.first(places[0])) + "-" + arithmetic(tokens.subspan(places[0] + 1)), names);
}

}  // namespace

std::vector<std::string> other_names(const std::string& condition,
                                     const std::vector<std::string>& names) {
  return unknown_names_in(condition.substr(0, longest_condition), {names});
}

Constraint parse_condition(const std::string& text, const std::vector<std::string>& names,
                           const std::string& kind, const Location& where) {
  if (text.size() > longest_condition) {
    throw InputError(where, fmt::format("a condition may have {} characters at most. Split it.",
                                        longest_condition));
  }
  try {
    const std::vector<std::string> tokens = tokens_of(text, {names}, kind, where);
    const std::string formula = violation_formula(tokens, false);
    std::vector<double> trial(1);
    evaluate(formula, Matrix(1, names.size(), 1), trial);
    return {text,
            [formula](const Matrix& rows, std::span<double> totals) {
              evaluate(formula, rows, totals);
            },
            half_spaces(tokens, names.size()), equation(tokens, names.size()), where};
  } catch (const mu::ParserError&) {
    throw InputError(where,
                     fmt::format("cannot read the condition '{}'. Write a comparison such as "
                                 "'a + b <= 1', and check its brackets and operators.",
                                 text));
  }
}

}  // namespace winnow
