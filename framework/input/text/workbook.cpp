#include "input/text/workbook.hpp"

#include <fmt/format.h>
#include <pugixml.hpp>

#include <cmath>
#include <map>

#include "core/limits.hpp"
#include "input/text/dates.hpp"
#include "input/text/number.hpp"
#include "input/text/text_file.hpp"

namespace winnow {
namespace {

constexpr const char* workbook_part = "xl/workbook.xml";
/// Excel's own limits.
constexpr std::size_t most_sheet_rows = 1U << 20U, most_sheet_columns = 1U << 14U;

/// Some programs put a prefix before each name.
std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

std::vector<pugi::xml_node> children_named(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent.children()) {
    if (local_name(child.name()) == name) found.push_back(child);
  }
  return found;
}

pugi::xml_node child_named(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return local_name(child.name()) == name; });
}

/// A text may be in several runs, each with a font of its own.
std::string rich_text(pugi::xml_node item) {
  std::string text = child_named(item, "t").child_value();
  for (const pugi::xml_node run : children_named(item, "r"))
    text += child_named(run, "t").child_value();
  return text;
}

bool shows_a_date(std::string_view format) {
  char closing = 0;
  bool escaped = false;
  for (const char c : lower_case(format)) {
    if (std::exchange(escaped, false) || closing != 0) {
      if (c == closing) closing = 0;
      continue;
    }
    if (c == 'd' || c == 'y') return true;
    escaped = c == '\\';
    if (c == '"' || c == '[') closing = c == '"' ? '"' : ']';
  }
  return false;
}

class Workbook {
 public:
  explicit Workbook(const ZipArchive& archive) : archive_(archive) {
    pugi::xml_document document;
    for (const pugi::xml_node item : children_named(load("xl/sharedStrings.xml", document), "si"))
      texts_.push_back(rich_text(item));
    read_styles(load("xl/styles.xml", document));
    std::map<std::string, std::string> parts;
    for (const pugi::xml_node link : load("xl/_rels/workbook.xml.rels", document).children()) {
      const std::string target = link.attribute("Target").value();
      parts[link.attribute("Id").value()] =
          target.starts_with('/') ? target.substr(1) : "xl/" + target;
    }
    const pugi::xml_node book = load(workbook_part, document);
    constexpr double days_to_1904 = 1462;
    if (child_named(book, "workbookPr").attribute("date1904").as_bool()) epoch_ += days_to_1904;
    for (const pugi::xml_node sheet : child_named(book, "sheets").children()) {
      const pugi::xml_attribute id = sheet.find_attribute(
          [](pugi::xml_attribute one) { return local_name(one.name()) == "id"; });
      sheets.emplace_back(sheet.attribute("name").value(), parts[id.value()]);
    }
  }

  std::string text_of(const std::string& part) const {
    pugi::xml_document document;
    std::vector<std::pair<std::size_t, std::map<std::size_t, std::string>>> rows;
    std::size_t width = 0;
    std::size_t number = 0;
    for (const pugi::xml_node row : child_named(load(part, document), "sheetData").children()) {
      number = row.attribute("r").as_ullong(number + 1);
      if (number > most_sheet_rows) archive_.refuse_as_damaged();
      std::map<std::size_t, std::string> cells = cells_of(row);
      if (cells.empty()) continue;
      width = std::max(width, cells.rbegin()->first);
      rows.emplace_back(number, std::move(cells));
    }
    require_within_bytes(rows.size() * width, limits::table_bytes, archive_.source());
    std::string text;
    std::size_t line = 1;
    for (const auto& [place, cells] : rows) {
      // Messages then give Excel's own numbers for the rows.
      for (; line < place; ++line) text += '\n';
      std::size_t column = 1;
      for (const auto& [own, cell] : cells)
        text.append(own - std::exchange(column, own), ',') += cell;
      text.append(width - column, ',') += '\n';
      require_within_bytes(text.size(), limits::table_bytes, archive_.source());
      ++line;
    }
    return text;
  }

  std::vector<std::pair<std::string, std::string>> sheets;  ///< each one's name, and its part

 private:
  /// Returns the part's outermost element, which is empty if there is no such part.
  pugi::xml_node load(const std::string& part, pugi::xml_document& document) const {
    if (!archive_.has(part)) return {};
    const std::string xml = archive_.read(part);
    if (!document.load_buffer(xml.data(), xml.size())) archive_.refuse_as_damaged();
    return document.document_element();
  }

  void read_styles(pugi::xml_node styles) {
    // The formats with these numbers are built in.
    std::map<int, bool> is_date{{14, true}, {15, true}, {16, true}, {17, true}, {22, true}};
    for (const pugi::xml_node format : child_named(styles, "numFmts").children())
      is_date[format.attribute("numFmtId").as_int()] =
          shows_a_date(format.attribute("formatCode").value());
    for (const pugi::xml_node style : child_named(styles, "cellXfs").children())
      is_dated_.push_back(is_date[style.attribute("numFmtId").as_int()]);
  }

  /// By column, from 1. Empty ones are left out.
  std::map<std::size_t, std::string> cells_of(pugi::xml_node row) const {
    std::map<std::size_t, std::string> cells;
    std::size_t column = 0;
    for (const pugi::xml_node cell : children_named(row, "c")) {
      std::size_t named = 0;
      for (const char c : std::string_view(cell.attribute("r").value()).substr(0, 4))
        named = c >= 'A' && c <= 'Z' ? 26 * named + (c - 'A' + 1) : named;
      column = named > 0 ? named : column + 1;
      if (column > most_sheet_columns) archive_.refuse_as_damaged();
      std::string quoted;
      for (const char c : value_of(cell))
        quoted.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
      if (!quoted.empty()) cells[column] = '"' + quoted + '"';
    }
    return cells;
  }

  std::string value_of(pugi::xml_node cell) const {
    const std::string_view type = cell.attribute("t").value();
    if (type == "inlineStr") return rich_text(child_named(cell, "is"));
    const pugi::xml_text value = child_named(cell, "v").text();
    // The program that wrote the formula did not work it out, and it must not pass for missing.
    if (value.empty()) return type == "str" || child_named(cell, "f").empty() ? "" : "#FORMULA";
    if (type == "s") {
      if (value.as_ullong() >= texts_.size()) archive_.refuse_as_damaged();
      return texts_[value.as_ullong()];
    }
    const std::size_t style = cell.attribute("s").as_ullong();
    const double serial = parse_number(value.get()).value_or(0);
    constexpr double last_serial = 2958465;  // 31 December 9999
    if ((!type.empty() && type != "n") || style >= is_dated_.size() || !is_dated_[style] ||
        !(serial >= 1 && serial <= last_serial))
      return value.get();
    const auto minutes = static_cast<int>(24 * 60 * (serial - std::floor(serial)));
    return date_text(epoch_ + std::floor(serial)) +
           (minutes > 0 ? fmt::format(" {:02}:{:02}", minutes / 60, minutes % 60) : "");
  }

  const ZipArchive& archive_;
  std::vector<std::string> texts_;
  std::vector<bool> is_dated_;  ///< by style
  double epoch_ = excel_epoch;
};

}  // namespace

bool is_workbook(const ZipArchive& archive) { return archive.has(workbook_part); }

std::string sheet_as_text(const ZipArchive& archive, const std::string& sheet) {
  const Workbook book(archive);
  std::vector<std::string> names;
  std::vector<std::string> texts;
  for (const auto& [name, part] : book.sheets) {
    std::string text = sheet.empty() || name == sheet ? book.text_of(part) : "";
    if (sheet.empty() && text.empty()) continue;
    names.push_back(name);
    texts.push_back(std::move(text));
  }
  return decode_text(texts[archive.choose("sheet", names, sheet)], archive.source());
}

}  // namespace winnow
