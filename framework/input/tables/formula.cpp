#include "input/tables/formula.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "input/tables/tokens.hpp"
#include "input/text/number.hpp"
#include "input/text/series_time.hpp"

namespace winnow {
namespace {

constexpr std::size_t longest_formula = 2000;
/// A series that starts this late counts calendar years, or days from a distant date.
constexpr double least_calendar_time = 1000;
constexpr const char* time_word = "time";

enum class Reduction : std::uint8_t { sum, mean, max, min, argmax, argmin, first, last };
/// The reductions, in that order, and then the one other function that is no mathematics.
constexpr std::array<std::string_view, 9> series_functions{
    "sum", "mean", "max", "min", "argmax", "argmin", "first", "last", "baseline"};

struct Operation {
  std::string_view name;
  double (*apply)(double, double);
};

constexpr double truth(bool holds) { return holds ? 1 : 0; }

constexpr std::array<Operation, 26> operations{{
    {"+", [](double a, double b) { return a + b; }},
    {"-", [](double a, double b) { return a - b; }},
    {"*", [](double a, double b) { return a * b; }},
    {"/", [](double a, double b) { return a / b; }},
    {"^", [](double a, double b) { return std::pow(a, b); }},
    {"<", [](double a, double b) { return truth(a < b); }},
    {"<=", [](double a, double b) { return truth(a <= b); }},
    {">", [](double a, double b) { return truth(a > b); }},
    {">=", [](double a, double b) { return truth(a >= b); }},
    {"==", [](double a, double b) { return truth(a == b); }},
    {"!=", [](double a, double b) { return truth(a != b); }},
    {"and", [](double a, double b) { return truth(a != 0 && b != 0); }},
    {"or", [](double a, double b) { return truth(a != 0 || b != 0); }},
    {"max", [](double a, double b) { return std::max(a, b); }},
    {"min", [](double a, double b) { return std::min(a, b); }},
    {"not", [](double a, double /*none*/) { return truth(a == 0); }},
    {"negative", [](double a, double /*none*/) { return -a; }},
    {"abs", [](double a, double /*none*/) { return std::abs(a); }},
    {"sqrt", [](double a, double /*none*/) { return std::sqrt(a); }},
    {"exp", [](double a, double /*none*/) { return std::exp(a); }},
    {"ln", [](double a, double /*none*/) { return std::log(a); }},
    {"log10", [](double a, double /*none*/) { return std::log10(a); }},
    {"log2", [](double a, double /*none*/) { return std::log2(a); }},
    {"sin", [](double a, double /*none*/) { return std::sin(a); }},
    {"cos", [](double a, double /*none*/) { return std::cos(a); }},
    {"tan", [](double a, double /*none*/) { return std::tan(a); }},
}};

std::size_t operation_named(std::string_view name) {
  return std::ranges::find(operations, name, &Operation::name) - operations.begin();
}

}  // namespace

FormulaScope::Meaning& FormulaScope::meaning_of(const std::string& name) {
  const auto [entry, is_new] = by_name_.try_emplace(name, names_.size());
  if (!is_new) return meanings_[entry->second];
  names_.push_back(name);
  return meanings_.emplace_back();
}

void FormulaScope::add(const std::string& name, double time) {
  const std::size_t place = width_++;
  Meaning& own = meaning_of(name);
  if (own.place >= 0) return;
  own.place = static_cast<std::ptrdiff_t>(place);
  const std::size_t bracket = name.rfind('[');
  if (bracket == std::string::npos || bracket == 0 || !name.ends_with(']')) return;
  auto& steps = meaning_of(name.substr(0, bracket)).steps;
  const std::pair step(std::isnan(time) ? static_cast<double>(steps.size() + 1) : time, place);
  steps.insert(std::ranges::upper_bound(steps, step), step);
}

void FormulaScope::add(const std::string& name) {
  const auto timed = TimedName::parse(name);
  add(name, timed ? timed->time.value : std::nan(""));
}

void FormulaScope::add_alias(const std::string& name) {
  --width_;
  add(name);
}

void FormulaScope::add_constant(const std::string& name, double value) {
  if (!by_name_.contains(name)) meaning_of(name) = {.constant = value, .is_constant = true};
}

/// Recursive descent, with R's order of operators. Each function returns its node's number.
class Formula::Parser {
 public:
  Parser(Formula& formula, const std::string& text, const FormulaScope& scope, Location where)
      : formula_(formula), text_(text), scope_(scope), where_(std::move(where)) {
    if (text.size() > longest_formula)
      throw InputError(where_, fmt::format("a formula may have {} characters at most. Split it "
                                           "into derived quantities.",
                                           longest_formula));
    std::vector<std::string> names = scope.names_;
    names.emplace_back(time_word);
    tokens_ = tokens_of(text, {names, series_functions}, "name", where_);
  }

  void read() {
    const std::size_t whole = either();
    if (next_ < tokens_.size()) refuse("Check its brackets and operators.");
    take_as_numbers(whole);
  }

 private:
  [[noreturn]] void refuse(const std::string& advice) const {
    throw InputError(where_, fmt::format("cannot read the formula '{}'. {}", text_, advice));
  }
  bool takes(std::string_view token) {
    const bool found = next_ < tokens_.size() && tokens_[next_] == token;
    next_ += found ? 1 : 0;
    return found;
  }
  std::string_view takes_one_of(std::initializer_list<std::string_view> tokens) {
    for (const std::string_view token : tokens) {
      if (takes(token)) return token;
    }
    return {};
  }
  std::size_t add(Node node) {
    formula_.nodes_.push_back(std::move(node));
    return formula_.nodes_.size() - 1;
  }
  std::size_t apply(std::string_view name, std::vector<std::size_t> arguments) {
    return add({Node::function, 0, operation_named(name), std::move(arguments)});
  }

  std::size_t chain(std::initializer_list<std::string_view> signs, std::size_t (Parser::*part)()) {
    std::size_t left = (this->*part)();
    for (std::string_view sign; !(sign = takes_one_of(signs)).empty();)
      left = apply(sign, {left, (this->*part)()});
    return left;
  }
  std::size_t either() { return chain({"or"}, &Parser::both); }
  std::size_t both() { return chain({"and"}, &Parser::negation); }
  std::size_t negation() { return takes("not") ? apply("not", {negation()}) : comparison(); }
  std::size_t terms() { return chain({"+", "-"}, &Parser::factors); }
  std::size_t factors() { return chain({"*", "/"}, &Parser::signed_power); }

  /// a < b < c means a < b and b < c.
  std::size_t comparison() {
    std::size_t left = terms();
    std::optional<std::size_t> all;
    for (std::string_view sign;
         !(sign = takes_one_of({"<", "<=", ">", ">=", "==", "!="})).empty();) {
      const std::size_t right = terms();
      const std::size_t link = apply(sign, {std::exchange(left, right), right});
      all = all ? apply("and", {*all, link}) : link;
    }
    return all.value_or(left);
  }

  std::size_t signed_power() {
    if (takes("-")) return apply("negative", {signed_power()});
    if (takes("+")) return signed_power();
    const std::size_t base = operand();
    return takes("^") ? apply("^", {base, signed_power()}) : base;
  }

  std::vector<std::size_t> bracketed() {
    if (!takes("(")) refuse("Check its brackets and operators.");
    std::vector<std::size_t> arguments{either()};
    while (takes(",")) arguments.push_back(either());
    if (!takes(")")) refuse("Check its brackets and operators.");
    return arguments;
  }

  std::size_t only(const std::vector<std::size_t>& arguments) const {
    if (arguments.size() > 1) refuse("Only min() and max() take more than one argument.");
    return arguments[0];
  }

  std::size_t operand() {
    if (next_ == tokens_.size()) refuse("It ends too soon.");
    if (tokens_[next_] == "(") return only(bracketed());
    const std::string token = tokens_[next_++];
    if (token[0] == 'v') return named(std::stoul(token.substr(1)));
    if (const auto number = parse_number(token)) return add({Node::number, *number});
    const std::size_t reduction =
        std::ranges::find(series_functions, token) - series_functions.begin();
    if (reduction == series_functions.size() && operation_named(token) < operation_named("abs"))
      refuse("Check its brackets and operators.");
    const std::vector<std::size_t> arguments = bracketed();
    if (token == "baseline") return add({Node::of_baseline, 0, 0, {only(arguments)}});
    if ((token == "min" || token == "max") && arguments.size() > 1) {
      std::size_t extreme = arguments[0];
      for (const std::size_t other : std::span(arguments).subspan(1))
        extreme = apply(token, {extreme, other});
      return extreme;
    }
    if (reduction < series_functions.size()) {
      Node node{Node::reduction, 0, reduction, {only(arguments)}};
      find_times(node.arguments[0], node.steps);
      if (!node.steps.empty() && node.steps[0].first >= least_calendar_time &&
          has_power_of_time(node.arguments[0], false))
        formula_.late_discounting_ = node.steps[0].first;
      return add(std::move(node));
    }
    if (operation_named(token) == operations.size()) refuse("Check its brackets and operators.");
    return apply(token, {only(arguments)});
  }

  std::size_t named(std::size_t name) {
    if (name == scope_.names_.size()) return add({Node::time});
    const FormulaScope::Meaning& meaning = scope_.meanings_[name];
    if (meaning.is_constant) return add({Node::number, meaning.constant});
    if (meaning.steps.empty())
      return add({Node::place, 0, static_cast<std::size_t>(meaning.place)});
    return add({Node::series, 0, name, {}, meaning.steps});
  }

  /// The times of the series under a node, leaving out those that another reduction takes.
  void find_times(std::size_t index, std::vector<std::pair<double, std::size_t>>& times) const {
    const Node& node = formula_.nodes_[index];
    if (node.kind == Node::reduction) return;
    for (const std::size_t argument : node.arguments) find_times(argument, times);
    if (node.kind != Node::series) return;
    const auto time_of = &std::pair<double, std::size_t>::first;
    if (!times.empty() && !std::ranges::equal(times, node.steps, {}, time_of, time_of))
      refuse(fmt::format("'{}' has other times than the series beside it. Sum each by itself.",
                         scope_.names_[node.index]));
    times = node.steps;
  }

  /// Whether the time stands in an exponent under this node, with no start taken from it.
  bool has_power_of_time(std::size_t index, bool in_exponent) const {
    const Node& node = formula_.nodes_[index];
    if (node.kind == Node::time) return in_exponent;
    if (node.kind != Node::function) return false;
    const std::string_view name = operations.at(node.index).name;
    if (in_exponent && name == "-") return false;
    return has_power_of_time(node.arguments[0], in_exponent || name == "exp") ||
           (node.arguments.size() > 1 &&
            has_power_of_time(node.arguments[1], in_exponent || name == "^"));
  }

  /// Outside a reduction, a series can stand only for its last step, where the model gives that.
  void take_as_numbers(std::size_t index) {
    Node& node = formula_.nodes_[index];
    if (node.kind == Node::reduction) return;
    for (const std::size_t argument : node.arguments) take_as_numbers(argument);
    if (node.kind == Node::time) refuse("'time' has a meaning only inside sum() and the like.");
    if (node.kind != Node::series) return;
    const std::string& name = scope_.names_[node.index];
    const std::ptrdiff_t place = scope_.meanings_[node.index].place;
    if (place < 0)
      refuse(
          fmt::format("'{0}' has several values, and one number is needed. Write sum({0}), "
                      "max({0}) or last({0}), or name one of them in square brackets.",
                      name));
    formula_.last_steps_.push_back(name);
    node = {Node::place, 0, static_cast<std::size_t>(place)};
  }

  Formula& formula_;
  const std::string& text_;
  const FormulaScope& scope_;
  Location where_;
  std::vector<std::string> tokens_;
  std::size_t next_ = 0;
};

struct Formula::Moment {
  std::span<const double> row;
  const Baseline* baseline;
  double time = std::nan("");
};

Formula::Formula(const std::string& text, const FormulaScope& scope, const Location& where) {
  Parser(*this, text, scope, where).read();
}

std::vector<std::string> Formula::other_names(const std::string& text,
                                              std::vector<std::string> names) {
  names.emplace_back(time_word);
  return unknown_names_in(text.substr(0, longest_formula), {names, series_functions});
}

double Formula::at(std::span<const double> row, const Baseline* baseline) const {
  return value_of(nodes_.size() - 1, {row, baseline});
}

double Formula::value_of(std::size_t node, const Moment& moment) const {
  const auto& [kind, value, index, arguments, steps] = nodes_[node];
  switch (kind) {
    case Node::number:
      return value;
    case Node::place:
      return moment.row[index];
    case Node::time:
      return moment.time;
    case Node::series: {
      const auto step = std::ranges::lower_bound(steps, std::pair(moment.time, std::size_t{0}));
      return step != steps.end() && step->first == moment.time ? moment.row[step->second]
                                                               : std::nan("");
    }
    case Node::reduction:
      return reduce(nodes_[node], moment);
    case Node::of_baseline:
      return moment.baseline == nullptr
                 ? value_of(arguments[0], moment)
                 : moment.baseline->formula.value_of(arguments[0],
                                                     {moment.baseline->row, nullptr, moment.time});
    case Node::function:
      break;
  }
  const double a = value_of(arguments[0], moment);
  const double b = arguments.size() > 1 ? value_of(arguments[1], moment) : 0;
  return std::isnan(a) || std::isnan(b) ? std::nan("") : operations.at(index).apply(a, b);
}

/// Over the times at which there is a value, since runs may end at different times.
double Formula::reduce(const Node& node, Moment moment) const {
  const auto kind = static_cast<Reduction>(node.index);
  const bool seeks_time = kind == Reduction::argmax || kind == Reduction::argmin;
  if (node.steps.empty()) return seeks_time ? std::nan("") : value_of(node.arguments[0], moment);
  const double sign = kind == Reduction::min || kind == Reduction::argmin ? -1 : 1;
  double count = 0, sum = 0, first = 0, last = 0, extreme = 0, its_time = 0;
  for (const auto& step : node.steps) {
    moment.time = step.first;
    const double value = value_of(node.arguments[0], moment);
    if (std::isnan(value)) continue;
    if (count == 0) first = value;
    if (count == 0 || sign * value > sign * extreme)
      std::tie(extreme, its_time) = std::pair(value, moment.time);
    sum += last = value;
    ++count;
  }
  if (count == 0) return std::nan("");
  const std::array results{sum, sum / count, extreme, extreme, its_time, its_time, first, last};
  return results.at(node.index);
}

std::vector<std::size_t> Formula::places() const {
  std::set<std::size_t> read;
  for (const Node& node : nodes_) {
    if (node.kind == Node::place) read.insert(node.index);
    for (const auto& step : node.steps) read.insert(step.second);
  }
  return {read.begin(), read.end()};
}

}  // namespace winnow
