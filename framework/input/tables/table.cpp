#include "input/tables/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <tuple>

#include "core/limits.hpp"
#include "input/tables/behaviorspace.hpp"
#include "input/tables/header_levels.hpp"
#include "input/text/csv.hpp"
#include "input/text/number.hpp"
#include "input/text/packed_file.hpp"
#include "input/text/series_time.hpp"
#include "input/text/text_file.hpp"

namespace winnow {
namespace {

constexpr int most_preamble_records = 100;

bool is_missing(std::string_view cell) {
  static const std::set<std::string> words{"", "na", "n/a", "#n/a", "null", "none", "missing", "."};
  if (!cell.empty() && cell[0] >= '0' && cell[0] <= '9') return false;
  return cell.size() < 8 && words.contains(lower_case(cell));
}

/// Whether `mark` could separate thousands in this number, as in 12,345,678.
bool groups_thousands(std::string_view number, char mark) {
  if (number.starts_with('-') || number.starts_with('+')) number.remove_prefix(1);
  const std::size_t first = number.find(mark);
  if (first == 0 || first > 3 || number[0] == '0' || (number.size() - first) % 4 != 0) return false;
  for (std::size_t i = 0; i < number.size(); ++i) {
    const bool at_mark = i >= first && (i - first) % 4 == 0;
    if (at_mark ? number[i] != mark : number[i] < '0' || number[i] > '9') return false;
  }
  return true;
}

/// Reads a number whose decimal mark is `decimal`; the other mark may separate thousands.
std::optional<double> parse_marked(std::string_view cell, char decimal) {
  // Most words show at their first letter that they are not Inf or NaN.
  if (!cell.empty() && std::isalpha(static_cast<unsigned char>(cell[0])) != 0 &&
      std::string_view("iInN").find(cell[0]) == std::string_view::npos)
    return std::nullopt;
  const char other = decimal == '.' ? ',' : '.';
  std::string plain(cell);
  if (decimal == '.' && std::ranges::none_of(cell, [](char c) {
        return c == ',' || static_cast<unsigned char>(c) >= 0x80;
      }))
    return parse_number(cell);
  // French spreadsheets put a no-break space between thousands.
  for (const std::string_view space : {"\u00a0", "\u202f"}) {
    if (plain.find(space) == std::string::npos || plain.find(other) != std::string::npos) continue;
    for (std::size_t at = 0; (at = plain.find(space, at)) != std::string::npos;)
      plain.replace(at, space.size(), 1, other);
    return parse_marked(plain, decimal);
  }
  if (cell.find(other) != std::string_view::npos) {
    if (!groups_thousands(cell.substr(0, cell.find(decimal)), other) ||
        (cell.find(decimal) != std::string_view::npos && cell.rfind(other) > cell.find(decimal))) {
      return std::nullopt;
    }
    std::erase(plain, other);
  }
  std::ranges::replace(plain, decimal, '.');
  return parse_number(plain);
}

/// Whether it is one of V1, V2 and so on, which R calls the columns of a table with no header.
bool is_numbered_column(const std::string& name) {
  return name.size() > 1 && name[0] == 'V' &&
         name.find_first_not_of("0123456789", 1) == std::string::npos;
}

std::string folded_time(const TimedName& name) {
  return TimedName{folded_name(name.series), name.time}.text();
}

struct Header {
  char delimiter = ',';
  int line = 0;
};

/// Prefers the record with most expected names; then one that is followed by a row of numbers as
/// wide as itself; then the widest; then the earliest.
Header find_header(std::string_view text, const std::vector<std::string>& expected) {
  std::set<std::string> wanted;
  for (const std::string& name : expected)
    wanted.insert({folded_name(name), folded_name(series_or_name(name))});
  const auto numbers_in = [](const std::vector<std::string>& fields) {
    return std::ranges::count_if(fields, [](const std::string& field) {
      return parse_marked(field, '.') || parse_marked(field, ',');
    });
  };
  Header best;
  std::tuple<long, bool, bool, std::size_t> best_merit{-1, false, false, 0};
  for (const char delimiter : {',', ';', '\t', '|', ' '}) {
    CsvReader reader(text, delimiter);
    std::vector<std::string> fields;
    std::vector<std::string> below;
    bool more = reader.next(below);
    for (int i = 0; i < most_preamble_records && more; ++i) {
      const int line = reader.line();
      const std::size_t width_above = !fields.empty() && !fields.back().empty() ? fields.size() : 0;
      fields = below;
      more = reader.next(below);
      // A row may hold an expected name as its group, beside numbers.
      const bool is_row =
          fields.size() > 1 && fields.size() == width_above && numbers_in(fields) > 0;
      std::set<std::string> named;
      for (const std::string& field : fields) {
        if (!is_row && wanted.contains(folded_name(field))) named.insert(folded_name(field));
      }
      const bool heads_numbers = more && below.size() - fields.size() <= 1 && numbers_in(below) > 0;
      const std::tuple merit{static_cast<long>(named.size()),
                             heads_numbers && numbers_in(fields) == 0,
                             delimiter != ' ' && fields.size() > 1, fields.size()};
      // A title may well mention a name, but it does not head a row of numbers.
      const bool prose = delimiter == ' ' && !heads_numbers && more;
      if (merit > best_merit && !prose) {
        best_merit = merit;
        best = {delimiter, line};
      }
    }
  }
  return best;
}

}  // namespace

std::string folded_name(std::string_view name) {
  // The plain letters of U+00C0 ... U+00FF.
  constexpr std::string_view latin =
      "aaaaaaaceeeeiiiidnoooooxouuuuytsaaaaaaaceeeeiiiidnooooo/ouuuuyty";
  const std::string lower = lower_case(trimmed(name));
  std::string folded;
  for (std::size_t i = 0; i < lower.size(); ++i) {
    const auto byte = static_cast<unsigned char>(lower[i]);
    if (byte == 0xC3 && i + 1 < lower.size()) {
      folded += latin[static_cast<unsigned char>(lower[++i]) & 0x3FU];
    } else if (byte == 0xCC || (byte == 0xC2 && lower.substr(i, 2) == "\xC2\xA0")) {
      ++i;  // a combining accent or a no-break space
    } else if (byte >= 0x80 || (byte >= 'a' && byte <= 'z') || (byte >= '0' && byte <= '9')) {
      folded += lower[i];
    }
  }
  return folded.empty() ? lower : folded;
}

std::string meant_name(const std::string& given, const std::vector<std::string>& valid) {
  if (std::ranges::count(valid, given) > 0) return given;
  const auto alike = [folded = folded_name(given)](const std::string& name) {
    return folded_name(name) == folded;
  };
  return std::ranges::count_if(valid, alike) == 1 ? *std::ranges::find_if(valid, alike) : given;
}

Table::Table(const std::string& given, std::string source, const std::vector<std::string>& expected)
    : source_(std::move(source)), expected_(expected.begin(), expected.end()) {
  const std::optional<std::string> rewritten = behaviorspace_as_table(given, source_);
  const std::string& text = rewritten ? *rewritten : given;
  // The header must be near the start, so that a huge file is not split five ways to find it.
  const Header header =
      find_header(std::string_view(text).substr(0, std::size_t{8} << 20U), expected);
  if (header.line == 0) {
    throw InputError({source_}, "the file is empty. It needs a header line, then a line per row.");
  }
  delimiter_ = header.delimiter;
  header_line_ = header.line;
  CsvReader reader(text, delimiter_);
  while (reader.line() < header_line_ && reader.next(names_))
    had_title_ |= reader.line() < header_line_ && !names_[0].starts_with('#');
  if (auto joined = read_header_levels(text, delimiter_, expected_, source_)) {
    names_ = std::move(joined->names);
    reader = joined->rest;
    header_line_ = joined->line;
    had_title_ = false;
  }
  if (names_.size() > limits::columns) {
    throw InputError(
        heading(),
        fmt::format("this line is over the limit of {} columns. Check that it is a table.",
                    limits::columns));
  }
  reader.skip_comments();
  const std::vector<std::string> header_fields = names_;
  if (names_[0].starts_with('#')) {  // as NumPy writes a header
    names_[0] = std::string(trimmed(std::string_view(names_[0]).substr(1)));
    if (names_[0].empty() && delimiter_ == ' ') names_.erase(names_.begin());
  }
  while (names_.size() > 1 && names_.back().empty()) names_.pop_back();

  const bool is_headless = lacks_header() && std::ranges::any_of(expected_, is_numbered_column);
  if (is_headless) {
    std::vector<std::string> fields = names_;
    for (std::size_t k = 0; k < names_.size(); ++k) names_[k] = fmt::format("V{}", k + 1);
    add_row(fields, header_line_);
  }

  for (std::vector<std::string> fields; reader.next(fields);) {
    if (reader.unclosed()) {
      throw InputError({source_, reader.line()}, "a quote opens here and never closes. Close it.");
    }
    if (fields == header_fields && !is_headless) continue;  // files that were joined end to end
    // R's write.table quotes its row names and gives them no heading.
    const bool row_names = fields.size() == names_.size() + 1 && !fields.back().empty() &&
                           (fields[0] == "1" || !parse_marked(fields[0], '.'));
    if (lines_.empty() && row_names &&
        (delimiter_ != ',' || text.find("\n\"") != std::string::npos)) {
      names_.insert(names_.begin(), "");
    }
    add_row(fields, reader.line());
  }
  detect_decimal_mark();
  index_names();
}

bool Table::lacks_header() const {
  return std::ranges::all_of(
      names_, [](const std::string& name) { return parse_number(name).has_value(); });
}

void Table::forget_first_line() {
  for (int& line : lines_) --line;
}

void Table::track_use(std::shared_ptr<const Marks> marks) {
  marks_ = std::move(marks);
  for (std::size_t column = 0; column < names_.size() && marks_; ++column) {
    const auto found = marks_->find(series_or_name(names_[column]));
    if (found != marks_->end()) uses_[column] = found->second;
  }
}

void Table::index_names() {
  uses_.resize(names_.size());
  for (std::size_t column = 0; column < names_.size(); ++column) {
    const std::string& heading = names_[column];
    by_name_.emplace(heading, column);
    if (heading.empty() || expected_.contains(heading)) continue;
    by_folded_name_.emplace(folded_name(heading), column);
    if (const auto timed = TimedName::parse(heading)) by_time_.emplace(folded_time(*timed), column);
  }
}

Table Table::with_columns(std::vector<std::string> names) const {
  Table table;
  table.source_ = source_;
  table.expected_ = expected_;
  table.header_line_ = header_line_;
  table.date_orders = date_orders;
  table.has_decimal_point_ = has_decimal_point_;
  table.has_decimal_comma_ = has_decimal_comma_;
  table.names_ = std::move(names);
  table.index_names();
  table.track_use(marks_);
  return table;
}

void Table::add_cell(const Table& other, std::size_t row, std::size_t column) {
  const std::string_view cell = other.text(row, column);
  if (cell.find_first_of(".,") == std::string_view::npos ||
      (!parse_marked(cell, '.') && !parse_marked(cell, ',')))
    return add_cell(cell);
  // With an exponent, a point cannot be taken for a mark between thousands.
  add_cell(fmt::format("{:.16e}", other.parsed(row, column)));
}

Table Table::select(std::span<const std::size_t> rows) const {
  Table table = with_columns(names_);
  for (const std::size_t row : rows) {
    for (std::size_t column = 0; column < names_.size(); ++column)
      table.add_cell(text(row, column));
    table.end_row(lines_[row]);
  }
  return table;
}

Table Table::read(const std::filesystem::path& path, const std::vector<std::string>& expected,
                  const Location& named_at) {
  return {read_table_text(path, named_at), path.string(), expected};
}

void Table::add_row(std::vector<std::string>& fields, int line) {
  while (fields.size() > names_.size() && fields.back().empty()) fields.pop_back();
  // In BehaviorSpace's lists form, a row is as long as its list.
  if (names_[0] == "[reporter]" && fields.size() < names_.size()) fields.resize(names_.size());
  if (fields.size() != names_.size()) {
    throw InputError({source_, line},
                     fmt::format("this line has {} fields, but the header on line {} has {}. Look "
                                 "for a stray or missing separator, or a line that is not data.",
                                 fields.size(), header_line_, names_.size()));
  }
  for (const std::string& field : fields) cell_ends_.push_back((cells_ += field).size());
  lines_.push_back(line);
}

/// Unambiguous cells decide how to read ambiguous ones such as 1,234.
void Table::detect_decimal_mark() {
  const bool commas = cells_.find(',') != std::string::npos;
  has_decimal_point_ = !commas;
  // Where commas are the decimal marks, semicolons stand between the cells.
  const bool is_doubtful = !commas && delimiter_ == ';';
  bool by_point_alone = false, any_point = false;
  for (std::size_t cell = 0; (commas || is_doubtful) && cell + 1 < cell_ends_.size(); ++cell) {
    const std::string_view value = text(cell / names_.size(), cell % names_.size());
    if (std::ranges::none_of(value, [](char c) { return c == '.' || c == ','; })) continue;
    const bool by_point = parse_marked(value, '.').has_value();
    const bool by_comma = parse_marked(value, ',').has_value();
    by_point_alone |= by_point && !by_comma;
    any_point |= by_comma;
    has_decimal_comma_ |= by_comma && !by_point;
  }
  has_decimal_point_ |= by_point_alone;
  if (is_doubtful && any_point && !by_point_alone) weigh_points_for_thousands();
}

/// Every point has three digits after it. A program that writes three decimals writes them for
/// whole numbers too, and one that drops them there drops a last 0 too.
void Table::weigh_points_for_thousands() {
  bool is_mixed = false;
  for (std::size_t column = 0; column < names_.size(); ++column) {
    bool has_whole = false, has_point = false, ends_in_zero = false;
    for (std::size_t row = 0; row < rows(); ++row) {
      const std::string_view cell = text(row, column);
      if (!parse_marked(cell, ',')) continue;
      const bool is_pointed = cell.find('.') != std::string_view::npos;
      (is_pointed ? has_point : has_whole) = true;
      ends_in_zero |= is_pointed && cell.ends_with('0');
    }
    is_mixed |= has_whole && has_point;
    has_decimal_comma_ |= has_whole && ends_in_zero;
  }
  has_decimal_point_ = !is_mixed && !has_decimal_comma_;
  points_are_guessed_ = has_decimal_point_ || has_decimal_comma_;
}

std::optional<std::string> Table::guess_about_points() const {
  if (!points_are_guessed_) return std::nullopt;
  return fmt::format(
      "a number such as 1.450 is read as {}. If that is wrong, save the file with commas between "
      "its cells, decimal points, and no marks between thousands.",
      has_decimal_point_ ? "1.45" : "1450");
}

std::optional<std::size_t> Table::find(const std::string& name) const {
  const auto timed = TimedName::parse(name);
  for (const auto* index : {&by_name_, &by_time_, &by_folded_name_}) {
    if (index == &by_time_ && !timed) continue;
    const auto [first, last] = index->equal_range(index == &by_name_   ? name
                                                  : index == &by_time_ ? folded_time(timed.value())
                                                                       : folded_name(name));
    std::vector<std::size_t> found;
    for (auto entry = first; entry != last; ++entry) {
      // Ignoring punctuation would confuse I[1.5] with I[15].
      if (index != &by_folded_name_ || !timed || !TimedName::parse(names_[entry->second]))
        found.push_back(entry->second);
    }
    std::ranges::sort(found);
    if (found.size() == 1) return found[0];
    if (found.size() > 1) {
      throw InputError(heading(),
                       fmt::format("columns {} and {} could both be '{}'. Rename or remove one.",
                                   found[0] + 1, found[1] + 1, name));
    }
  }
  return std::nullopt;
}

std::size_t Table::require(const std::string& name) const {
  if (const auto column = find(name)) return *column;
  if (lacks_header())
    throw InputError(heading(),
                     "this table has no header, so it has no column '" + name +
                         "'. Add a line of names, or call its columns V1, V2 and so on.");
  const std::string near = nearest_name(name, names_);
  throw InputError(
      heading(),
      fmt::format("there is no column '{}'.{} Add it, or rename one of: {}.", name,
                  near.empty() ? "" : " The nearest is '" + near + "'.", listed(names_)));
}

std::string_view Table::text(std::size_t row, std::size_t column) const {
  const std::size_t cell = row * names_.size() + column;
  return std::string_view(cells_).substr(cell_ends_[cell], cell_ends_[cell + 1] - cell_ends_[cell]);
}

double Table::number(std::size_t row, std::size_t column) const {
  mark_used(column);
  return parsed(row, column);
}

double Table::parsed(std::size_t row, std::size_t column) const {
  const std::string_view cell = text(row, column);
  if (has_decimal_point_ && !has_decimal_comma_) {
    if (const auto value = parse_number(cell)) return *value;
  }
  if (is_missing(cell)) return std::numeric_limits<double>::quiet_NaN();
  if (const auto flag = parse_flag(cell)) return *flag ? 1 : 0;
  const auto by_point = parse_marked(cell, '.');
  const auto by_comma = parse_marked(cell, ',');
  if (by_point && by_comma && *by_point != *by_comma && !std::isnan(*by_point)) {
    if (has_decimal_point_ != has_decimal_comma_) return has_decimal_point_ ? *by_point : *by_comma;
    throw InputError(
        where(row), fmt::format("'{}' in column '{}' could be {} or {}. Save the file with decimal "
                                "points and no thousands separators.",
                                cell, names_[column], *by_point, *by_comma));
  }
  if (by_point || by_comma) return by_point ? *by_point : *by_comma;
  throw InputError(where(row), fmt::format("'{}' in column '{}' is not a number. Write a plain "
                                           "number, or NA if it is missing.",
                                           cell.substr(0, 60), names_[column]));
}

bool Table::missing(std::size_t row, std::size_t column) const {
  return is_missing(text(row, column));
}

bool Table::holds_number(std::size_t row, std::size_t column) const {
  const std::string_view cell = text(row, column);
  return parse_number(cell) || parse_marked(cell, '.') || parse_marked(cell, ',') ||
         parse_flag(cell);
}

bool Table::numeric(std::size_t column) const {
  // A part of a large table tells as well as the whole, once it has shown enough.
  constexpr std::ptrdiff_t deciding_lead = 10000;
  std::ptrdiff_t lead = 0;
  for (std::size_t row = 0; row < rows() && std::abs(lead) < deciding_lead; ++row) {
    if (!missing(row, column)) lead += holds_number(row, column) ? 1 : -1;
  }
  return lead > 0;
}

}  // namespace winnow
