#include "input/text/csv.hpp"

#include <algorithm>

#include "core/limits.hpp"
#include "input/text/text_file.hpp"

namespace winnow {

std::string CsvReader::field() {
  while (at(' ') || (at('\t') && delimiter_ != '\t')) ++position_;
  std::string value;
  if (at('"')) {
    // Two quotes in a row stand for one.
    for (bool is_doubled = false; at('"'); is_doubled = true) {
      const std::size_t end = std::min(text_.find('"', position_ + 1), text_.size());
      const std::size_t start = is_doubled ? position_ : position_ + 1;
      value += text_.substr(start, end - start);
      unclosed_ = end == text_.size();
      position_ = std::min(end + 1, text_.size());
    }
    line_ += static_cast<int>(std::ranges::count(value, '\n'));
  }
  const std::size_t start = position_;
  while (!at_record_end() && !at_delimiter()) ++position_;
  value += text_.substr(start, position_ - start);
  const std::string_view kept = trimmed(value);
  if (kept.size() < value.size()) value = std::string(kept);
  return value;
}

bool CsvReader::next(std::vector<std::string>& fields) {
  while (position_ < text_.size()) {
    fields.clear();
    record_line_ = line_;
    // Excel's error values, such as #N/A, are data.
    const std::string_view rest = text_.substr(position_);
    const bool excel_error = rest.starts_with("#N/A") || rest.starts_with("#NUM!") ||
                             rest.starts_with("#DIV/") || rest.starts_with("#VALUE!") ||
                             rest.starts_with("#REF!") || rest.starts_with("#NAME?");
    if (skip_comments_ && at('#') && !excel_error) {
      while (!at_record_end()) ++position_;
    } else {
      fields.push_back(field());
      while (!at_record_end()) {
        ++position_;
        std::string value = field();
        // A line of a billion separators must not fill the memory. Keeping one field over the limit
        // is enough for the caller to report it.
        if (fields.size() <= limits::columns) fields.emplace_back();
        if (!value.empty()) fields.back() = std::move(value);
      }
      if (delimiter_ == ' ' && fields.back().empty()) fields.pop_back();
    }
    ++position_;
    ++line_;
    if (std::ranges::any_of(fields, [](const std::string& text) { return !text.empty(); })) {
      return true;
    }
  }
  return false;
}

}  // namespace winnow
