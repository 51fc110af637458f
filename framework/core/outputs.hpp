#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <winnow/unused.hpp>

namespace winnow {

/// One number that a run gives: a plain output, or one time of a series, named `series[time]`.
struct OutputColumn {
  std::string name;
  std::string unit{};
  std::string meaning{};
  std::string series{};  ///< empty for a plain output
  double time = 0;
  bool dated = false;  ///< the time is a date, in days from 1970-01-01
  /// The time was declared or named on its own, so it appears wherever plain outputs do.
  bool listed = false;
  /// The model gives it, though nothing declares or names it. It is kept for a later question.
  bool unnamed = false;
  bool reported = false;  ///< it is worked out from the model's own, and is never stored
  bool derived = false;   ///< likewise, by a formula of the user's

  bool is_worked_out() const { return reported || derived; }
  const std::string& series_or_name() const { return series.empty() ? name : series; }
  bool stands_alone() const { return series.empty() || listed; }
};

/// Whether each output equals the expected one, or is within `tolerance` of it as a share of its
/// size. Two missing values are equal.
inline bool same_outputs(std::span<const double> outputs, std::span<const double> expected,
                         double tolerance = 0) {
  return std::ranges::equal(outputs, expected, [&](double x, double y) {
    return x == y || std::abs(x - y) <= tolerance * std::abs(y) || (std::isnan(x) && std::isnan(y));
  });
}

/// Outputs that a run gave but that have no column, each under a name such as cases[9], and the
/// run's notes on what it left unused. They are packed into bytes, since a stage may hold millions.
struct ExtraOutputs {
  std::string bytes{};

  void add(std::string_view name, double value) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value).append(name) += '\0';
  }
  /// Calls visit(name, value) for each that is no note.
  template <class Visit>
  void each_output(const Visit& visit) const {
    each([&](const std::string& name, double value) {
      if (!name.starts_with(unused_mark)) visit(name, value);
    });
  }
  /// Calls visit(name, value) for each.
  template <class Visit>
  void each(const Visit& visit) const {
    for (std::string_view rest = bytes; rest.size() > sizeof(double);) {
      double value = 0;
      std::memcpy(&value, rest.data(), sizeof value);
      rest.remove_prefix(sizeof value);
      const std::string name(rest.substr(0, rest.find('\0')));
      visit(name, value);
      rest.remove_prefix(std::min(name.size() + 1, rest.size()));
    }
  }
  bool operator==(const ExtraOutputs&) const = default;
};

}  // namespace winnow
