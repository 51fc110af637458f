// Conditions compare numbers. So texts and dates are given numbers that keep their order.
#include "input/tables/row_filter.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "input/tables/column_roles.hpp"
#include "input/tables/expression.hpp"
#include "input/text/dates.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"

namespace winnow {
namespace {

/// A quoted text or a date in a condition.
struct Literal {
  std::string text;
  std::string before, after;            ///< the rest of the condition, up to the neighbouring ones
  std::optional<std::size_t> column{};  ///< the one that it is compared with
  bool is_ordered = false;              ///< it is compared by < or >
  double code = 0;
};

/// The length of a date such as 2020-03-02 or 2020-W10 at this place, which is no subtraction.
std::size_t bare_date_at(std::string_view text, std::size_t at) {
  if (at > 0 && std::string_view(" <>=(").find(text[at - 1]) == std::string_view::npos) return 0;
  const std::string_view word = text.substr(at, text.find_first_of(" <>=!)&|", at) - at);
  return word.size() >= 7 && word[4] == '-' && read_date(word).is_date() ? word.size() : 0;
}

std::vector<Literal> literals_in(const std::string& text) {
  std::vector<Literal> found;
  std::size_t done = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool is_quote = text[at] == '"' || text[at] == '\'';
    if (text[at] == '`') at = std::min(text.find('`', at + 1), text.size() - 1);
    const std::size_t end =
        is_quote ? text.find(text[at], at + 1) + 1 : at + bare_date_at(text, at);
    if (end <= at) continue;
    const std::string between = text.substr(done, at - done);
    if (!found.empty()) found.back().after = between;
    const std::size_t quote = is_quote ? 1 : 0;
    found.push_back({text.substr(at + quote, end - at - 2 * quote), between, text.substr(end)});
    done = end;
    at = end - 1;
  }
  return found;
}

/// Finds the column on the other side of the literal's comparison.
void tie_to_column(Literal& literal, const std::vector<std::string>& names) {
  constexpr const char* signs = "<>=! `()\xE2\x89\xA4\xA5";
  const std::string_view before = literal.before;
  const std::string_view after = literal.after;
  const std::string_view left = before.substr(0, before.find_last_not_of(signs) + 1);
  const std::string_view right =
      after.substr(std::min(after.find_first_not_of(signs), after.size()));
  const bool follows =
      before.substr(left.size()).find_first_of("<>=\xE2") != std::string_view::npos;
  const std::string_view sign =
      follows ? before.substr(left.size()) : after.substr(0, after.size() - right.size());
  literal.is_ordered = sign.find_first_of("<>\xE2") != std::string_view::npos;
  const std::string side = folded_name(follows ? left : right);
  std::size_t longest = 0;
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::string name = folded_name(names[k]);
    if (name.size() <= longest || !(follows ? side.ends_with(name) : side.starts_with(name)))
      continue;
    longest = name.size();
    literal.column = k;
  }
}

class RowFilter {
 public:
  RowFilter(const Table& table, const Setting& condition)
      : table_(table),
        condition_(condition),
        literals_(literals_in(to_text(condition, "'where'"))) {
    for (const std::string& name : table.names()) {
      if (!name.empty() && condition.text.find(name) != std::string::npos) names_.push_back(name);
    }
    // A name may differ from its column's in case or punctuation.
    for (const std::string& name : unknown_names()) {
      if (table.find(name)) names_.push_back(name);
    }
  }

  std::vector<std::string> unknown_names() const { return other_names(formula(), names_); }

  std::vector<std::size_t> kept_rows(Remarks& remarks) {
    // One name may be a part of another, as 'location' is of 'location_name'.
    for (std::size_t k = names_.size(); k-- > 0;) {
      std::vector<std::string> others = names_;
      others.erase(others.begin() + static_cast<std::ptrdiff_t>(k));
      if (other_names(formula(), others).empty()) names_ = others;
    }
    std::vector<DistinctCells> columns;
    for (const std::string& name : names_) columns.emplace_back(table_, table_.require(name));
    for (Literal& literal : literals_) {
      tie_to_column(literal, names_);
      texts_.emplace_back(literal.text);
    }
    for (const DistinctCells& cells : columns) {
      for (const std::size_t row : cells.first_rows)
        texts_.push_back(table_.text(row, cells.column));
    }
    std::ranges::sort(texts_);
    for (Literal& literal : literals_) {
      literal.code = code_of(literal.text);
      if (literal.column && !literal.is_ordered)
        doubt_spellings(literal.text, columns[*literal.column], remarks);
    }

    Matrix values(table_.rows(), names_.size());
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const std::vector<double> codes = codes_of(columns[k], k);
      for (std::size_t row = 0; row < table_.rows(); ++row)
        values(row, k) = codes[columns[k].places[row]];
    }
    if (lone_dates_.size() == 1 && compared_dates_.empty())
      throw InputError(
          condition_.where,
          fmt::format("the column '{}' holds dates. Compare it with one, such as \"2020-03-02\".",
                      lone_dates_[0]));
    std::vector<double> violation(table_.rows());
    parse_condition(formula(), names_, "column", condition_.where).add_violation(values, violation);
    std::vector<std::size_t> kept;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (violation[row] == 0) kept.push_back(row);
    }
    return kept;
  }

 private:
  /// A large table repeats few values, so each is read once.
  struct DistinctCells {
    std::size_t column;
    std::vector<std::size_t> first_rows, places;

    DistinctCells(const Table& table, std::size_t chosen) : column(chosen) {
      table.mark_used(column);
      std::unordered_map<std::string_view, std::size_t> known;
      for (std::size_t row = 0; row < table.rows(); ++row) {
        const auto [place, fresh] = known.try_emplace(table.text(row, column), first_rows.size());
        if (fresh) first_rows.push_back(row);
        places.push_back(place->second);
      }
    }
  };

  void doubt_spellings(const std::string& text, const DistinctCells& cells,
                       Remarks& remarks) const {
    const auto bare = [](std::string_view word) {
      return lower_case(word.substr(0, word.find_last_not_of('.') + 1));
    };
    for (const std::size_t row : cells.first_rows) {
      const std::string_view cell = table_.text(row, cells.column);
      if (cell != text && bare(cell) == bare(text))
        remarks.add("spelling " + text, table_.where(row),
                    fmt::format("'where' takes '{}' for something other than '{}'. If they are the "
                                "same, name both.",
                                cell, text));
    }
  }

  std::string formula() const {
    std::string text;
    for (const Literal& literal : literals_)
      text += literal.before + "(" + number_text(literal.code) + ")";
    return text + (literals_.empty() ? condition_.text : literals_.back().after);
  }

  /// It lies far from any number that a table holds.
  double code_of(std::string_view text) const {
    constexpr double first_code = -7654321098765.25;
    return first_code +
           static_cast<double>(std::ranges::lower_bound(texts_, text) - texts_.begin());
  }

  [[noreturn]] void refuse(const Literal& literal, const char* kind, const char* example) const {
    throw InputError(condition_.where,
                     fmt::format("the column '{}' holds {}, so it cannot be compared with '{}'. "
                                 "Write one such as {}.",
                                 names_[literal.column.value()], kind, literal.text, example));
  }

  /// A number for each distinct cell. The column's literals get numbers of the same kind.
  std::vector<double> codes_of(const DistinctCells& cells, std::size_t k) {
    std::vector<Literal*> own;
    for (Literal& literal : literals_) {
      if (literal.column == k) own.push_back(&literal);
    }
    if (auto days = as_dates(cells, own)) {
      (own.empty() ? lone_dates_ : compared_dates_).push_back(names_[k]);
      return std::move(*days);
    }
    const std::size_t column = cells.column;
    const bool is_ordered = std::ranges::any_of(own, &Literal::is_ordered);
    const bool has_numbers = table_.numeric(column);
    if (is_ordered && has_numbers) {
      for (Literal* literal : own) {
        const std::optional<double> number = parse_number(literal->text);
        const std::optional<double> day =
            holds_excel_dates(table_, column) ? parse_date(literal->text) : std::nullopt;
        if (!number && !day && literal->is_ordered) refuse(*literal, "numbers", "12");
        literal->code = day ? *day - excel_epoch : number.value_or(literal->code);
      }
    }
    // A stray word among numbers is a mistake only if their order matters.
    const bool needs_numbers =
        own.empty() ? condition_.text.find_first_of("<>\xE2") != std::string::npos : is_ordered;
    std::vector<double> codes;
    for (const std::size_t row : cells.first_rows) {
      const std::string_view cell = table_.text(row, column);
      const auto same = std::ranges::find(own, cell, &Literal::text);
      const bool is_missing = table_.missing(row, column);
      codes.push_back(same != own.end()                              ? (*same)->code
                      : is_missing && needs_numbers                  ? std::nan("")
                      : !has_numbers || (is_missing && !own.empty()) ? code_of(cell)
                      : needs_numbers || is_missing || table_.holds_number(row, column)
                          ? table_.number(row, column)
                          : code_of(cell));
    }
    return codes;
  }

  /// Nothing unless every cell that is filled holds a date.
  std::optional<std::vector<double>> as_dates(const DistinctCells& cells,
                                              const std::vector<Literal*>& own) const {
    std::vector<std::size_t> filled = cells.first_rows;
    std::erase_if(filled, [&](std::size_t row) { return table_.missing(row, cells.column); });
    const auto is_number = [](const Literal* one) { return parse_number(one->text).has_value(); };
    const bool has_numbers = table_.numeric(cells.column);
    // Texts serve for a cell that is quoted as it stands, and for a time of day.
    const auto is_text = [&](const Literal* one) {
      return one->is_ordered ? read_day(one->text).is_date() && !read_date(one->text).is_date()
                             : std::ranges::any_of(filled, [&](std::size_t row) {
                                 return table_.text(row, cells.column) == one->text;
                               });
    };
    if (filled.empty() || (!own.empty() && std::ranges::all_of(own, is_text)) ||
        (has_numbers && std::ranges::all_of(own, is_number)) ||
        !std::ranges::all_of(
            filled, [&](std::size_t row) { return day_in(table_, row, cells.column).is_date(); }))
      return std::nullopt;
    const std::vector<double> days = read_days(table_, cells.column, filled);
    DateOrder order;
    for (const std::size_t row : filled) order.add(day_in(table_, row, cells.column));
    for (Literal* literal : own) {
      const std::optional<double> day = order.resolve(read_day(literal->text));
      if (!day && literal->is_ordered) refuse(*literal, "dates", "\"2020-03-02\"");
      literal->code = day.value_or(std::nan(""));
    }
    std::vector<double> codes(cells.first_rows.size(), std::nan(""));
    for (std::size_t i = 0; i < filled.size(); ++i) codes[cells.places[filled[i]]] = days[i];
    // A text that is no date stands for the cells that have none, such as "NA".
    for (Literal* literal : own) {
      if (!std::isnan(literal->code)) continue;
      literal->code = code_of(literal->text);
      for (std::size_t i = 0; i < codes.size(); ++i) {
        if (table_.text(cells.first_rows[i], cells.column) == literal->text)
          codes[i] = literal->code;
      }
    }
    return codes;
  }

  const Table& table_;
  const Setting& condition_;
  std::vector<Literal> literals_;
  std::vector<std::string> names_;
  /// The columns of dates that are compared with no literal, and the others.
  std::vector<std::string> lone_dates_, compared_dates_;
  std::vector<std::string_view> texts_;  ///< of the literals and the cells, sorted
};

}  // namespace

bool mentions(const Setting& condition, const std::string& column) {
  return !column.empty() &&
         folded_name(condition.text).find(folded_name(column)) != std::string::npos;
}

std::optional<Table> rows_where(const Table& table, const Setting& condition, bool required,
                                Remarks& remarks) {
  RowFilter filter(table, condition);
  if (const auto unknown = filter.unknown_names(); !unknown.empty()) {
    if (!required) return std::nullopt;
    throw InputError(condition.where, unknown_name("column", unknown[0], table.names()) +
                                          " Put quotes around text that is not a column's name.");
  }
  const std::vector<std::size_t> kept = filter.kept_rows(remarks);
  if (kept.size() < table.rows()) {
    std::size_t first = 0;
    while (first < kept.size() && kept[first] == first) ++first;
    remarks.leave({"the rows that do not meet '" + condition.text + "'",
                   brief_place(table.where(first)),
                   fmt::format("'where' leaves out {} of this table's {} rows.",
                               table.rows() - kept.size(), table.rows())});
  }
  Table part = table.select(kept);
  note_date_orders(table, part);
  return part;
}

void refuse_for_want_of_rows(const Setting& condition) {
  throw InputError(condition.where,
                   "no row meets this condition. Check its spelling against the table.");
}

}  // namespace winnow
