#include "runtime/study/emulated_outputs.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <set>
#include <winnow/adapter.hpp>

#include "core/limits.hpp"
#include "input/experiment/vector_inputs.hpp"
#include "input/tables/expression.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"
#include "runtime/execution/varied_options.hpp"
#include "runtime/study/derived.hpp"

namespace winnow {
namespace {

/// The number of times to which a long series is thinned. More add nothing, and bloat the files.
constexpr std::size_t most_steps_emulated = 500;

void require_few_outputs(std::size_t count, std::size_t limit, const Location& where) {
  if (count <= limit) return;
  throw InputError(
      where,
      fmt::format("{} outputs are over the limit of {}. Use fewer, or fewer times of a series.",
                  count, limit));
}

std::vector<std::size_t> thinned(const std::vector<std::size_t>& columns, std::size_t most) {
  std::vector<std::size_t> kept(most);
  for (std::size_t k = 0; k < most; ++k) kept[k] = columns[k * (columns.size() - 1) / (most - 1)];
  return kept;
}

std::vector<std::size_t> times_to_emulate(const std::string& series, const OutputIndex& index,
                                          const Problem* fitted, Remarks& remarks) {
  const std::vector<std::size_t>& all = index.series(series);
  std::vector<std::size_t> kept;
  if (fitted != nullptr && std::ranges::count(fitted->whole_series, series) > 0) {
    for (const std::size_t j : fitted->emulated) {
      const auto column =
          fitted->outputs[j].series == series ? index.find(fitted->outputs[j].name) : std::nullopt;
      if (column) kept.push_back(*column);
    }
  } else {
    const std::size_t most = index.find(series) ? most_steps_emulated : limits::emulated_outputs;
    kept = all.size() <= most ? all : thinned(all, most_steps_emulated);
  }
  if (kept.size() < all.size())
    remarks.add(
        "thinned " + series, {},
        fmt::format("'{}' is emulated at {} of its {} times.", series, kept.size(), all.size()));
  return kept;
}

}  // namespace

std::vector<std::string> named_outputs(const ExperimentFile& file, const ObservedData& observations,
                                       const std::vector<std::string>& inputs) {
  std::vector<std::string> names;
  for (const Setting& item : to_list(file["outputs"]))
    names.push_back(to_text(item, "an item of 'outputs'"));
  names = with_each_time(names);
  for (const Setting& target : observations.targets.items) {
    // What is reported needs every time of the model's series.
    const auto reported =
        std::ranges::find(observations.reported, series_or_name(target.key), &ReportedSeries::name);
    names.push_back(reported != observations.reported.end() ? reported->output : target.key);
  }
  require_few_outputs(std::set(names.begin(), names.end()).size(), limits::columns,
                      file.where(file["targets"] ? "targets" : "outputs"));
  std::vector<std::string> known = inputs;
  known.insert(known.end(), names.begin(), names.end());
  const Setting& outcome = file["outcome"] ? file["outcome"] : file["method"]["outcome"];
  for (const std::string& name : other_names(outcome.text, known)) names.push_back(name);
  // A formula may also name whole vectors, and the simulator's options and constants.
  known = inputs;
  for (const std::string& input : inputs) known.push_back(vector_or_name(input));
  for (const std::string& option : option_inputs(file)) known.push_back(short_option_name(option));
  for (const Setting& option : file["simulator"].items) {
    if (parse_number(option.text)) known.push_back(option.key);
    std::ranges::copy(keys_of(option), std::back_inserter(known));
  }
  std::ranges::copy(other_names_in_derived(file["derived"], known), std::back_inserter(names));
  std::erase_if(names,
                [&](const std::string& name) { return static_cast<bool>(file["derived"][name]); });
  std::vector<std::string> plain;
  std::set<std::string> seen;
  for (std::string name : names) {
    const auto scenario = std::ranges::find_if(file["scenarios"].items, [&](const Setting& one) {
      return name.starts_with(one.key + ".");
    });
    if (scenario != file["scenarios"].items.end()) name.erase(0, scenario->key.size() + 1);
    const bool is_reported =
        std::ranges::count(observations.reported, series_or_name(name), &ReportedSeries::name) > 0;
    if (!is_reported && seen.insert(name).second) plain.push_back(name);
  }
  return plain;
}

void choose_emulated(Problem& problem, const ExperimentFile& file, const Problem* fitted,
                     Remarks& remarks) {
  const OutputIndex index = problem.output_index();
  std::set<std::size_t> taken;
  const auto add = [&](std::size_t column) {
    if (taken.insert(column).second) problem.emulated.push_back(column);
  };
  for (const Target& target : problem.targets) add(target.column);
  for (const Setting& item : to_list(file["outputs"])) {
    for (const std::string& name : with_each_time({item.text})) {
      const std::size_t first = index.require(name, item.where)[0];
      const OutputColumn& output = problem.outputs[first];
      if (output.series.empty() || TimedName::parse(name)) add(first);
      const std::string& series = output.series_or_name();
      if (TimedName::parse(name) || index.series(series).empty()) continue;
      problem.whole_series.push_back(series);
      for (const std::size_t column : times_to_emulate(series, index, fitted, remarks)) add(column);
    }
  }
  const auto add_if_none_yet = [&](const auto& suits) {
    const bool none = problem.emulated.empty();
    for (std::size_t j = 0; j < problem.outputs.size() && none; ++j) {
      if (suits(problem.outputs[j])) add(j);
    }
  };
  add_if_none_yet([](const OutputColumn& one) { return !one.unnamed && one.stands_alone(); });
  add_if_none_yet([](const OutputColumn& one) { return !one.unnamed; });
  add_if_none_yet([](const OutputColumn& /*any*/) { return true; });
  require_few_outputs(problem.outputs.size(), limits::columns, file.where("simulator"));
  require_few_outputs(problem.emulated.size(), limits::emulated_outputs, file.where("outputs"));

  std::vector<std::string> last_steps;
  for (const std::size_t j : problem.emulated) {
    const std::string& name = problem.outputs[j].name;
    // Whoever names the whole series has not mistaken it for one number.
    if (!index.series(name).empty() &&
        (std::ranges::count(problem.whole_series, name) == 0 ||
         std::ranges::count(problem.targets, j, &Target::column) > 0))
      last_steps.push_back(name);
  }
  if (last_steps.empty()) return;
  remarks.add(
      "last step", {},
      fmt::format("With no time after it, {} means a run's last step. One time is such as '{}'.",
                  (last_steps.size() > 1 ? "each of " : "") + listed(last_steps),
                  problem.outputs[index.series(last_steps[0]).back()].name));
}

}  // namespace winnow
