#pragma once

#include <ostream>
#include <span>
#include <string>
#include <string_view>

namespace winnow {

/// Writes CSV in which numbers read back exactly, and text cannot become a spreadsheet formula.
class CsvWriter {
 public:
  explicit CsvWriter(std::ostream& stream) : stream_(stream) {}

  CsvWriter& text(std::string_view value);
  CsvWriter& texts(std::span<const std::string> values);
  CsvWriter& number(double value);
  CsvWriter& numbers(std::span<const double> values);
  void end_row();

 private:
  std::ostream& stream_;
  std::string row_;
};

}  // namespace winnow
