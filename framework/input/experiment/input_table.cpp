#include "input/experiment/input_table.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "input/tables/column_roles.hpp"
#include "input/tables/given_tables.hpp"
#include "input/tables/table_edits.hpp"
#include "input/text/csv.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"
#include "input/text/packed_file.hpp"

namespace winnow {
namespace {

using Headings = std::vector<std::string>;
const Headings input_name_headings{"parameterId", "name",  "parameter",
                                   "param",       "input", "variable"};
const Headings minimum_headings{"min", "minimum", "lower", "low", "lowerBound", "lb", "lo", "from"};
const Headings maximum_headings{"max", "maximum", "upper", "high", "upperBound", "ub", "hi", "to"};

bool names_a_table(const Setting& inputs) {
  const std::string name = lower_case(inputs.text.substr(0, inputs.text.rfind('#')));
  return inputs.kind == Setting::scalar &&
         std::ranges::any_of(std::array{".csv", ".tsv", ".txt", ".xlsx", ".gz", ".zip", ".dat"},
                             [&](const char* ending) { return name.ends_with(ending); });
}

/// SALib's file has no header: a name, two numbers, and perhaps a group and a distribution.
std::string with_salib_header(const std::string& text) {
  for (const char delimiter : {',', '\t', ';', ' '}) {
    CsvReader reader(text, delimiter);
    reader.skip_comments();
    std::vector<std::string> fields;
    if (!reader.next(fields) || fields.size() < 3 || fields.size() > 5 ||
        !parse_number(fields[1]) || !parse_number(fields[2]))
      continue;
    const std::array names{"name", "min", "max", "group", "salib_distribution"};
    std::string header;
    for (std::size_t k = 0; k < fields.size(); ++k)
      header.append(names.at(k)) += k + 1 < fields.size() ? delimiter : '\n';
    return header + text;
  }
  return text;
}

class InputRow {
 public:
  InputRow(const Table& table, std::size_t row) : table_(table), row_(row) {}

  Setting entry() const {
    Setting input = map_at(word(input_name_headings));
    if (input.key.empty()) refuse("this row has no name. Give it one, or remove it.");
    const double low = number(minimum_headings);
    const double high = number(maximum_headings);
    const std::string kind =
        folded_name(word({"dist", "distribution", "salib_distribution", "prior"}));
    const std::string scale = lower_case(word({"parameterScale", "scale"}));
    const double fixed = number({"nominalValue", "value", "default", "baseline", "mean"});
    const bool is_petab = table_.find("parameterId").has_value();
    if (kind == "constant" || kind == "fixed" ||
        (std::isnan(low) && std::isnan(high) && kind.empty()) ||
        (is_petab && number({"estimate"}) == 0) || number({"choose", "vary", "fit"}) == 0) {
      if (std::isnan(fixed)) refuse("this input does not vary, but has no 'value'. Give it one.");
      input.items.push_back(scalar_at("range", number_text(fixed)));
      return input;
    }
    if (table_.find("salib_distribution") && (kind == "norm" || kind == "lognorm")) {
      input.items.push_back(prior(kind == "lognorm", low, high));
      return input;
    }
    if (std::isnan(low) || std::isnan(high))
      refuse("this input needs a 'min' and a 'max', or a 'value' to fix it.");
    const bool is_log = kind == "logunif" || kind == "loguniform";
    if (!kind.empty() && kind != "unif" && kind != "uniform" && !is_log)
      refuse(
          fmt::format("a table cannot give the distribution '{}'. Write the inputs under "
                      "'inputs:', each with its 'prior'.",
                      kind));
    Setting& range = input.items.emplace_back(Setting{Setting::list, "range", {}, {}, input.where});
    range.items = {scalar_at("", number_text(low)), scalar_at("", number_text(high))};
    const std::string petab_prior = add_petab_prior(scale, input);
    if ((is_log || scale.starts_with("log")) && petab_prior != "uniform")
      input.items.push_back(scalar_at("scale", "log"));
    if (const std::string type = lower_case(word({"type"})); type == "int" || type == "integer")
      input.items.push_back(scalar_at("type", "integer"));
    for (const Headings& names :
         {Headings{"unit", "units"}, {"meaning", "description", "parameterName"}}) {
      if (const std::string text = word(names); !text.empty())
        input.items.push_back(scalar_at(names[0], text));
    }
    return input;
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(table_.where(row_), cause);
  }
  std::string word(const Headings& headings) const {
    const auto column = first_column(table_, headings);
    const std::string_view text = column ? table_.word(row_, *column) : "";
    return std::string(column && !table_.missing(row_, *column) ? text : "");
  }
  double number(const Headings& headings) const {
    const auto column = first_column(table_, headings);
    return column ? table_.number(row_, *column) : std::nan("");
  }
  Setting map_at(const std::string& key) const {
    return {Setting::map, key, {}, {}, table_.where(row_)};
  }
  Setting scalar_at(const std::string& key, const std::string& text) const {
    return {Setting::scalar, key, text, {}, table_.where(row_)};
  }

  Setting prior(bool of_logs, double centre, double spread) const {
    Setting normal = map_at("prior");
    normal.items = {scalar_at("name", of_logs ? "log_normal" : "normal"),
                    scalar_at(of_logs ? "meanlog" : "mean", number_text(centre)),
                    scalar_at(of_logs ? "sdlog" : "sd", number_text(spread))};
    return normal;
  }

  /// Returns the prior's type.
  std::string add_petab_prior(const std::string& scale, Setting& input) const {
    std::string type = word({"objectivePriorType"});
    const std::string both = word({"objectivePriorParameters"});
    if (type.empty() || (both.empty() && lower_case(type).ends_with("uniform"))) return type;
    const auto first = parse_number(both.substr(0, both.find(';')));
    const auto second = parse_number(both.substr(both.find(';') + 1));
    const bool on_its_scale = type == "parameterScaleNormal";
    if (!first || !second || (type != "normal" && type != "logNormal" && !on_its_scale))
      refuse(
          fmt::format("a table cannot give the prior '{}' with '{}'. Write the inputs under "
                      "'inputs:', each with its 'prior'.",
                      type, both));
    const double unit = on_its_scale && scale == "log10" ? std::log(10.0) : 1;
    input.items.push_back(prior(type == "logNormal" || (on_its_scale && scale.starts_with("log")),
                                unit * first.value(), unit * second.value()));
    return type;
  }

  const Table& table_;
  std::size_t row_;
};

}  // namespace

Setting inputs_in_table(const std::string& text, const std::string& source, Remarks& remarks) {
  Headings expected = input_name_headings;
  for (const Headings& more : {minimum_headings, maximum_headings})
    expected.insert(expected.end(), more.begin(), more.end());
  const std::string headed = with_salib_header(text);
  Table given(headed, source, expected);
  if (headed.size() > text.size()) given.forget_first_line();
  const Table table = GivenTables(remarks, [](const Table& all, std::size_t column) {
                        return std::optional(GivenTables::IfUnused{
                            "is not used for the inputs' ranges.", all.numeric(column)});
                      }).enter(without_totals(std::move(given), remarks));
  if (!first_column(table, input_name_headings) || table.rows() == 0)
    throw InputError(table.heading(),
                     "a table of inputs needs the columns 'name', 'min' and 'max', and a row for "
                     "each input. It has " +
                         listed(table.names()) + ".");
  Setting inputs{Setting::map, "inputs", {}, {}, table.heading()};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Setting entry = InputRow(table, row).entry();
    if (inputs[entry.key])
      throw InputError(entry.where, fmt::format("'{}' has two rows. Keep one.", entry.key));
    inputs.items.push_back(std::move(entry));
  }
  return inputs;
}

void take_inputs_from_table(ExperimentFile& file, Remarks& remarks) {
  if (!names_a_table(file["inputs"])) return;
  Setting& inputs = *std::ranges::find(file.root.items, "inputs", &Setting::key);
  const std::filesystem::path path = file.folder / to_text(inputs, "'inputs'");
  inputs = inputs_in_table(read_table_text(path, inputs.where), path.string(), remarks);
}

}  // namespace winnow
