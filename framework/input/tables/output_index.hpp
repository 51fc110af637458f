#pragma once

#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/errors.hpp"
#include "core/outputs.hpp"
#include "input/text/series_time.hpp"

namespace winnow {

/// Finds outputs by name. A time may be spelled in any way, and as a date or a number.
class OutputIndex {
 public:
  explicit OutputIndex(std::vector<OutputColumn> outputs, Calendar calendar = {});

  const std::vector<OutputColumn>& outputs() const { return outputs_; }

  /// A plain output, or one time of a series.
  std::optional<std::size_t> find(const std::string& name) const;

  /// The columns that a user's name stands for: one output, one time of a series, or a whole
  /// series. It may differ in case and punctuation.
  std::vector<std::size_t> require(const std::string& name, const Location& where) const;

  /// Its columns, in the order of their times; none if there is no such series.
  const std::vector<std::size_t>& series(const std::string& name) const;

 private:
  std::vector<OutputColumn> outputs_;
  Calendar calendar_;
  std::unordered_map<std::string, std::size_t> by_name_;
  std::map<std::string, std::vector<std::size_t>> by_series_;
};

/// Each series' columns, in the order of their times.
std::map<std::string, std::vector<std::size_t>> columns_by_series(
    const std::vector<OutputColumn>& outputs);

/// Returns a name such as "cases[1 ... 52]", or the column's own name if there is only one.
std::string span_name(const OutputColumn& first, const OutputColumn& last);

}  // namespace winnow
