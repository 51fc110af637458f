#include "input/text/csv.hpp"

#include <algorithm>

#include "core/limits.hpp"
#include "input/text/text_file.hpp"

namespace winnow {

std::string CsvReader::field() {
  while (at(' ') || (at('\t') && delimiter_ != '\t')) ++position_;
  std::string value;
  if (at('"')) {
    unclosed_ = true;
    for (++position_; position_ < text_.size() && unclosed_; ++position_) {
      if (at('"') && !text_.substr(position_ + 1).starts_with('"')) {
        unclosed_ = false;
        continue;
      }
      if (at('"')) ++position_;
      if (at('\n')) ++line_;
      value += text_[position_];
    }
  }
  const std::size_t start = position_;
  while (!at_record_end() && !at_delimiter()) ++position_;
  value += text_.substr(start, position_ - start);
  return std::string(trimmed(value));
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
