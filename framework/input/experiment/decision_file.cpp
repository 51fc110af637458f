#include "input/experiment/decision_file.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/limits.hpp"
#include "input/experiment/experiment_file.hpp"
#include "input/experiment/vector_inputs.hpp"
#include "input/tables/formula.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"
#include "input/text/text_file.hpp"
#include "input/text/yaml.hpp"

namespace winnow::decision {
namespace {

void read_costs(DecisionFile& file) {
  for (const char* key : {"cost", "effect", "willingness_to_pay"}) {
    if (to_list(file[key]).empty())
      throw InputError(file.root.where, fmt::format("a cost-effectiveness analysis needs 'cost', "
                                                    "'effect' and 'willingness_to_pay'. Add '{}'.",
                                                    key));
  }
  for (const Setting& item : to_list(file["willingness_to_pay"]))
    file.willingness_to_pay.push_back(to_number(item, "'willingness_to_pay'", non_negative));
  const RunMeasure cost{to_text(file["cost"], "'cost'"), file["cost"].where, -1};
  const RunMeasure effect{to_text(file["effect"], "'effect'"), file["effect"].where};
  file.measures = {{fmt::format("{} * ({}) - ({})", number_text(file.willingness_to_pay[0]),
                                effect.text, cost.text),
                    effect.where},
                   cost,
                   effect};
  file.objectives = 1;
}

void read_objectives(DecisionFile& file) {
  for (const Setting& aim : file.root.items) {
    const bool lowers = aim.key == "minimise" || aim.key == "minimize";
    if (!lowers && aim.key != "maximise" && aim.key != "maximize") continue;
    for (const Setting& item : to_list(aim))
      file.measures.push_back(
          {to_text(item, "'" + aim.key + "'"), item.where, lowers ? -1.0 : 1.0});
  }
  file.objectives = file.measures.size();
  if (file["cost"] || file["effect"] || file["willingness_to_pay"]) {
    if (file.objectives > 0)
      throw InputError(
          file.measures[0].where,
          "'cost' and 'effect' stand in place of this objective. Remove one or the other.");
    return read_costs(file);
  }
  if (file.objectives == 0 || file.objectives > 2)
    throw InputError(file.root.where,
                     "a decision needs one objective or two, such as 'maximise: 20000 * qalys - "
                     "cost'. Any further one can be a limit under 'subject_to'.");
}

/// Where the bracket that opens at `open` closes; the text's length if it does not.
std::size_t closing_bracket(std::string_view text, std::size_t open) {
  int depth = 0;
  for (std::size_t i = open; i < text.size(); ++i) {
    depth += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
    if (depth == 0) return i;
  }
  return text.size();
}

void read_requirement(const Setting& item, DecisionFile& file) {
  const std::string text = to_text(item, "an item of 'subject_to'");
  const std::size_t open = text.find('(');
  const std::string_view function = trimmed(std::string_view(text).substr(0, open));
  if (open == std::string::npos || (function != "mean" && function != "chance")) {
    const std::vector<std::string> levers = keys_of(file["levers"]);
    const std::vector<std::string> others = Formula::other_names(text, levers);
    const auto is_lever = [&](const std::string& name) {
      return std::ranges::count(levers, vector_or_name(name)) > 0;
    };
    if (!levers.empty() && std::ranges::all_of(others, is_lever))
      return file.lever_constraints.items.push_back(item);
  } else {
    const std::size_t close = closing_bracket(text, open);
    const std::string_view rest =
        trimmed(std::string_view(text).substr(std::min(close + 1, text.size())));
    const std::string limit(rest.substr(std::min(rest.find_first_not_of("<>="), rest.size())));
    if ((rest.starts_with('<') || rest.starts_with('>')) && !limit.empty() &&
        Formula::other_names(limit, {}).empty()) {
      const std::string inner = text.substr(open + 1, close - open - 1);
      const double value = Formula(limit, {}, item.where).at({});
      if (!std::isfinite(value) ||
          (function == "chance" &&
           (value < 0 || value > 1 || inner.find_first_of("<>=") == std::string::npos)))
        throw InputError(item.where,
                         fmt::format("'{}' cannot be judged. A limit must be finite, and a chance "
                                     "is that of a comparison, from 0 to 1.",
                                     text));
      file.requirements.push_back({text, file.measures.size(), value, function == "chance"});
      file.measures.push_back({inner, item.where, rest.starts_with('<') ? 1.0 : -1.0});
      return;
    }
  }
  throw InputError(
      item.where,
      fmt::format("cannot read the limit '{}'. Outputs differ between runs, so write "
                  "'mean(cost) <= 1e6' or 'chance(peak > 500) <= 0.1', with a number on the right.",
                  text));
}

}  // namespace

std::vector<std::string> DecisionFile::names_in_formulas() const {
  std::vector<std::string> names;
  const std::vector<std::string> derived = keys_of(root["derived"]);
  const auto add = [&](const std::string& text) {
    std::ranges::copy(Formula::other_names(text, derived), std::back_inserter(names));
  };
  for (const RunMeasure& measure : measures) add(measure.text);
  for (const Setting& quantity : root["derived"].items) add(quantity.text);
  return names;
}

DecisionFile DecisionFile::read(const std::filesystem::path& path) {
  return parse(read_text_file(path, limits::experiment_bytes), path.string(),
               absolute(path).parent_path());
}

DecisionFile DecisionFile::parse(const std::string& text, const std::string& source,
                                 std::filesystem::path folder) {
  DecisionFile file{parse_yaml(text, source), std::move(folder), text};
  file.root.where = {source, 1};
  if (source == arguments_source) name_as_arguments(file.root);
  if (file.root.kind != Setting::map)
    throw InputError(file.root.where,
                     "a decision is a list of 'key: value' lines, such as 'levers: {cover: [0, "
                     "1]}' and 'minimise: deaths'.");
  require_known_keys(file.root, "key of a decision:",
                     {"options", "levers", "maximise", "minimise", "maximize", "minimize", "cost",
                      "effect", "willingness_to_pay", "subject_to", "inputs", "derived", "groups",
                      "max_runs", "seed", "emulator", "acquisition"});
  if (static_cast<bool>(file["options"]) == static_cast<bool>(file["levers"]))
    throw InputError(file.root.where,
                     "a decision needs either 'options', to choose among, or 'levers', to search "
                     "over. Give one of them.");
  for (const char* key : {"derived", "groups"}) {
    if (file[key] && file[key].kind != Setting::map)
      throw InputError(file[key].where,
                       fmt::format("write '{}' as {{name: ..., name: ...}}.", key));
  }
  for (const char* key : {"emulator", "acquisition"}) {
    if (file[key] && file["options"])
      throw InputError(
          file[key].where,
          fmt::format("listed options are all run, so they need no '{}'. Remove it.", key));
  }
  read_objectives(file);
  for (const Setting& item : to_list(file["subject_to"])) read_requirement(item, file);
  for (const Setting& group : file["groups"].items) {
    InputGroup& added = file.groups.emplace_back(InputGroup{group.key, {}, group.where});
    for (const Setting& item : to_list(group))
      added.inputs.push_back(to_text(item, "an input of a group"));
  }
  if (const Setting& runs = file["max_runs"])
    file.max_runs = to_integer(runs, "'max_runs'", {1, 1e7});
  if (const Setting& seed = file["seed"]) file.seed = to_integer(seed, "'seed'", non_negative);
  return file;
}

}  // namespace winnow::decision
