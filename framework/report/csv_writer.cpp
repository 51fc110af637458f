#include "report/csv_writer.hpp"

#include "input/text/dates.hpp"
#include "input/text/number.hpp"
#include "runtime/study/stored_result.hpp"

#include <algorithm>

namespace winnow {

CsvWriter& CsvWriter::text(std::string_view value) {
  const std::size_t first = value.find_first_not_of(" \t\r\n");
  const bool formula = first != std::string_view::npos &&
                       std::string_view("=+-@").find(value[first]) != std::string_view::npos;
  const bool quoted = formula || value.find_first_of(",;\"\t\r\n#") != std::string_view::npos;
  if (quoted) row_ += formula ? "\"'" : "\"";
  for (const char letter : value) row_.append(letter == '"' ? 2 : 1, letter);
  row_ += quoted ? "\"," : ",";
  return *this;
}

CsvWriter& CsvWriter::texts(std::span<const std::string> values) {
  for (const std::string& value : values) text(value);
  return *this;
}

CsvWriter& CsvWriter::number(double value) {
  (row_ += number_text(value)) += ',';
  return *this;
}

CsvWriter& CsvWriter::numbers(std::span<const double> values) {
  for (const double value : values) number(value);
  return *this;
}

CsvWriter& CsvWriter::values(std::span<const double> values,
                             std::span<const InputRange* const> inputs) {
  for (std::size_t k = 0; k < values.size(); ++k) {
    const std::string* label = inputs[k] != nullptr ? inputs[k]->label(values[k]) : nullptr;
    label != nullptr ? text(*label) : number(values[k]);
  }
  return *this;
}

CsvWriter& CsvWriter::output_and_time(const OutputColumn& output) {
  if (output.series.empty()) return text(output.name).text("");
  text(output.series);
  return output.dated ? text(date_text(output.time)) : number(output.time);
}

std::vector<const InputRange*> inputs_named(std::span<const std::string> headings,
                                            const InputSpace& space) {
  std::vector<const InputRange*> inputs;
  for (const std::string& heading : headings) {
    const auto found = std::ranges::find(space.all(), heading, &InputRange::name);
    inputs.push_back(found != space.all().end() ? &*found : nullptr);
  }
  return inputs;
}

void CsvWriter::table(const NamedTable& table) {
  texts(table.columns).end_row();
  for (std::size_t i = 0; i < table.values.rows(); ++i)
    texts(table.labels[i]).numbers(table.values.row(i)).end_row();
}

void CsvWriter::end_row() {
  if (!row_.empty()) row_.back() = '\n';
  stream_ << row_;
  row_.clear();
}

}  // namespace winnow
