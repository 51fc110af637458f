#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/errors.hpp"

namespace winnow {

/// What the names of a formula stand for: places in a row of numbers, or constants.
class FormulaScope {
 public:
  /// Names the next place of the row. One such as beta[2] or cases[7] also joins the series of that
  /// name, at `time`. A name that is taken keeps its meaning.
  void add(const std::string& name, double time);
  /// The same, with the number in its brackets as its time, or else its place in its series.
  void add(const std::string& name);
  /// Gives the latest place a second name.
  void add_alias(const std::string& name);
  void add_constant(const std::string& name, double value);

  const std::vector<std::string>& names() const { return names_; }

 private:
  friend class Formula;
  struct Meaning {
    std::ptrdiff_t place = -1;  ///< below 0 if it is no single place
    double constant = 0;
    bool is_constant = false;
    std::vector<std::pair<double, std::size_t>> steps{};  ///< of a series: times and places
  };
  Meaning& meaning_of(const std::string& name);

  std::vector<std::string> names_;
  std::vector<Meaning> meanings_;
  std::unordered_map<std::string, std::size_t> by_name_;
  std::size_t width_ = 0;
};

/// Arithmetic on named numbers and series, such as `sum(cost * 0.97^time)` or `peak > 500`. A
/// comparison gives 1 or 0, and anything that rests on a missing value is missing.
///
/// muParser, which reads conditions, has no series and cannot be shared by threads.
class Formula {
 public:
  Formula() = default;
  Formula(const std::string& text, const FormulaScope& scope, const Location& where);
  /// The names in a formula that are not among these.
  static std::vector<std::string> other_names(const std::string& text,
                                              std::vector<std::string> names);

  /// A run of the first scenario, with the same formula read for that scenario's columns.
  struct Baseline {
    const Formula& formula;
    std::span<const double> row;
  };
  /// With no baseline, `baseline(x)` is x.
  double at(std::span<const double> row, const Baseline* baseline = nullptr) const;

  /// The places of the row that it reads, in rising order.
  std::vector<std::size_t> places() const;
  bool uses_baseline() const {
    return std::ranges::count(nodes_, Node::of_baseline, &Node::kind) > 0;
  }
  /// The series that it takes at their last step only, since they stand outside sum() and the like.
  const std::vector<std::string>& last_steps() const { return last_steps_; }
  /// The first time of a series that it discounts from time 0, if that time looks like a year.
  std::optional<double> late_discounting() const { return late_discounting_; }

 private:
  class Parser;
  struct Node {
    enum Kind : std::uint8_t { number, place, series, time, function, reduction, of_baseline };
    Kind kind = number;
    double value = 0;
    std::size_t index = 0;  ///< the place, or which function or reduction
    std::vector<std::size_t> arguments{};
    /// A series' places, or a reduction's times.
    std::vector<std::pair<double, std::size_t>> steps{};
  };
  struct Moment;
  double value_of(std::size_t node, const Moment& moment) const;
  double reduce(const Node& node, Moment moment) const;

  std::vector<Node> nodes_;  ///< the last is the whole
  std::vector<std::string> last_steps_;
  std::optional<double> late_discounting_;
};

}  // namespace winnow
