#include "input/experiment/prior_tables.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "input/experiment/overrides.hpp"
#include "input/experiment/read_prior.hpp"
#include "input/tables/given_tables.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"

namespace winnow {
namespace {

/// Fewer draws than this show too little of a distribution's tails.
constexpr std::size_t least_prior_draws = 50;
/// A range that is not given reaches beyond the draws by this share of their span.
constexpr double range_margin = 0.1;

std::optional<GivenTables::IfUnused> unused_draws(const Table& table, std::size_t column) {
  const bool weighs = folded_name(table.names()[column]).find("weight") != std::string::npos;
  return GivenTables::IfUnused{
      weighs ? "is not used, since all draws of a prior count equally. Resample them by it first."
             : "is no input's prior.",
      weighs};
}

void add_range(Setting& input, const std::vector<double>& draws) {
  const auto [least, most] = std::ranges::minmax(draws);
  const double margin = range_margin * (most - least);
  // Rates stay above 0, and chances below 1.
  const double lower = std::max(least - margin, least >= 0 ? least / 2 : -HUGE_VAL);
  const double upper = std::min(most + margin, least >= 0 && most <= 1 ? (1 + most) / 2 : HUGE_VAL);
  input.items.push_back({Setting::list,
                         "range",
                         {},
                         {Setting::of(number_text(lower)), Setting::of(number_text(upper))},
                         input.where});
}

PriorTable read_prior_table(const std::filesystem::path& path, const std::vector<Setting*>& inputs,
                            Remarks& remarks) {
  PriorTable read{(*inputs[0])["prior"].where};
  std::vector<std::string> columns;
  for (const Setting* input : inputs) {
    const Setting& column = (*input)["prior"]["column"];
    read.inputs.push_back(input->key);
    columns.push_back(column ? to_text(column, "'column'") : input->key);
  }
  const Table table = GivenTables(remarks, unused_draws).read(path, columns, read.where);
  if (table.rows() < least_prior_draws)
    throw InputError(table.heading(), fmt::format("a prior needs at least {} draws, and this table "
                                                  "has {}. Give more, or name a distribution.",
                                                  least_prior_draws, table.rows()));
  read.rows = Matrix(table.rows(), inputs.size());
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    const std::size_t column = table.require(columns[k]);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (!std::isfinite(read.rows(row, k) = table.number(row, column)))
        throw InputError(table.where(row), fmt::format("this draw has no number for '{}'. Correct "
                                                       "it, or remove the row.",
                                                       columns[k]));
    }
    if (!(*inputs[k])["range"]) add_range(*inputs[k], read.rows.column(k));
  }
  return read;
}

}  // namespace

std::vector<PriorTable> take_prior_tables(ExperimentFile& file, Remarks& remarks) {
  if (file["inputs"].kind != Setting::map) return {};
  std::map<std::filesystem::path, std::vector<Setting*>> by_file;
  for (Setting& input : entry_at(file.root, "inputs", {}).items) {
    const Setting& prior = input["prior"];
    if (prior_name(prior) != "draws") continue;
    if (!prior["file"])
      throw InputError(prior.where, fmt::format("the prior of '{}' needs its table. Write {{name: "
                                                "draws, file: FILE.csv}}.",
                                                input.key));
    require_known_keys(prior, "key of the prior 'draws':", {"name", "file", "column"});
    by_file[(file.folder / to_text(prior["file"], "'file'")).lexically_normal()].push_back(&input);
  }
  std::vector<PriorTable> tables;
  tables.reserve(by_file.size());
  for (const auto& [path, inputs] : by_file)
    tables.push_back(read_prior_table(path, inputs, remarks));
  return tables;
}

}  // namespace winnow
