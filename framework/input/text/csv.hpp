#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace winnow {

/// Splits text into records of trimmed fields (RFC 4180 quoting). A delimiter of ' ' stands for any
/// run of blanks. Comment lines and records with nothing in them are passed over.
class CsvReader {
 public:
  CsvReader(std::string_view text, char delimiter) : text_(text), delimiter_(delimiter) {}

  /// False at the end of the text.
  bool next(std::vector<std::string>& fields);

  /// The line on which the last record began.
  int line() const { return record_line_; }
  /// Whether the last record ran to the end of the text inside quotes.
  bool unclosed() const { return unclosed_; }
  /// Until this is called, a line that begins with '#' is a record, as a header may be.
  void skip_comments() { skip_comments_ = true; }

 private:
  std::string field();
  bool at(char c) const { return position_ < text_.size() && text_[position_] == c; }
  bool at_delimiter() const { return at(delimiter_) || (delimiter_ == ' ' && at('\t')); }
  bool at_record_end() const { return position_ >= text_.size() || at('\n'); }

  std::string_view text_;
  char delimiter_;
  std::size_t position_ = 0;
  int line_ = 1;
  int record_line_ = 0;
  bool unclosed_ = false;
  bool skip_comments_ = false;
};

}  // namespace winnow
