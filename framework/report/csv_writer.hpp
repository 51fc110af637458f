#pragma once

#include <ostream>
#include <span>
#include <string>
#include <string_view>

#include "core/input_space.hpp"
#include "core/outputs.hpp"

namespace winnow {

struct NamedTable;

/// For each heading, the input that it names; null for any other.
std::vector<const InputRange*> inputs_named(std::span<const std::string> headings,
                                            const InputSpace& space);

/// Writes CSV in which numbers read back exactly, and text cannot become a spreadsheet formula.
class CsvWriter {
 public:
  explicit CsvWriter(std::ostream& stream) : stream_(stream) {}

  CsvWriter& text(std::string_view value);
  CsvWriter& texts(std::span<const std::string> values);
  CsvWriter& number(double value);
  CsvWriter& numbers(std::span<const double> values);
  /// Writes numbers, but the label of the choice where `inputs` has a categorical input.
  CsvWriter& values(std::span<const double> values, std::span<const InputRange* const> inputs);
  /// Writes two cells: the series and its time, or a plain output's name and nothing.
  CsvWriter& output_and_time(const OutputColumn& output);
  void end_row();
  /// Writes a whole table, with each row's labels before its numbers.
  void table(const NamedTable& table);

 private:
  std::ostream& stream_;
  std::string row_;
};

}  // namespace winnow
