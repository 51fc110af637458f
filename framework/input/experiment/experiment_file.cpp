#include "input/experiment/experiment_file.hpp"

#include <algorithm>
#include <istream>
#include "core/input_space.hpp"
#include "core/limits.hpp"
#include "input/experiment/keys.hpp"
#include "input/experiment/overrides.hpp"
#include "input/text/options.hpp"
#include "input/text/text_file.hpp"
#include "input/text/yaml.hpp"

namespace winnow {
namespace {

bool is_partly_used(const Setting& setting) {
  return setting.kind == Setting::scalar ? setting.use.is_set()
                                         : std::ranges::any_of(setting.items, is_partly_used);
}

bool is_wholly_used(const Setting& setting) {
  return setting.use.is_set() && std::ranges::all_of(setting.items, is_wholly_used);
}

/// Names the largest parts of which nothing was used.
void leave_unread(const Setting& setting, const std::string& path, const std::string& reader,
                  bool matters, Remarks& remarks) {
  if (is_wholly_used(setting)) return;
  if (!is_partly_used(setting)) {
    remarks.leave({"the key '" + path + "'", brief_place(setting.where),
                   "'" + path + "' has no effect, since " + reader + " makes no use of it.",
                   matters});
    return;
  }
  for (const Setting& item : setting.items)
    leave_unread(item, setting.kind == Setting::map ? path + "." + item.key : path, reader, matters,
                 remarks);
}

}  // namespace

ExperimentFile read_experiment_file(const std::filesystem::path& path,
                                    const std::vector<std::string>& overrides) {
  return parse_experiment(read_text_file(path, limits::experiment_bytes), path.string(),
                          std::filesystem::absolute(path).parent_path().lexically_normal(),
                          overrides);
}

std::string text_of_arguments(std::istream& stream) {
  std::string text(limits::experiment_bytes + 1, '\0');
  text.resize(stream.read(text.data(), std::ssize(text)).gcount());
  if (text.size() > limits::experiment_bytes)
    throw InputError({arguments_source},
                     "they are over the limit of 4 MB. Give long tables as tables.");
  return decode_text(text, arguments_source);
}

void name_as_arguments(Setting& root) {
  root.where = {arguments_source};
  for (Setting& item : root.items) relocate(item, {"argument '" + item.key + "'"});
}

ExperimentFile read_arguments(std::istream& stream, const std::vector<std::string>& overrides) {
  return parse_experiment(text_of_arguments(stream), arguments_source,
                          std::filesystem::current_path(), overrides);
}

ExperimentFile parse_experiment(const std::string& text, const std::string& source,
                                const std::filesystem::path& folder,
                                const std::vector<std::string>& overrides) {
  Setting root = parse_yaml(text, source);
  if (root.kind != Setting::map) {
    throw InputError({source, 1},
                     "an experiment is a list of 'key: value' lines, such as 'simulator: sine' and "
                     "'method: history_matching'.");
  }
  if (source == arguments_source) name_as_arguments(root);
  return ExperimentFile{std::move(root), folder, text, {}}.with_overrides(overrides);
}

ExperimentFile ExperimentFile::with_overrides(const std::vector<std::string>& more) const {
  ExperimentFile changed = *this;
  for (const std::string& assignment : more)
    apply_override(changed.root, changed.overrides.emplace_back(assignment));
  require_known_keys(changed.root, "key", names_of(experiment_keys()));
  return changed;
}

void ExperimentFile::account_for_keys(const std::string& reader, Remarks& remarks) const {
  for (const Setting& item : root.items) {
    // These say how the work is done, and can change no result.
    const bool matters = item.key != "plugin_path" && item.key != "isolate";
    leave_unread(item, item.key, reader, matters, remarks);
  }
}

}  // namespace winnow
