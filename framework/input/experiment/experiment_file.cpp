#include "input/experiment/experiment_file.hpp"

#include <istream>
#include "core/input_space.hpp"
#include "core/limits.hpp"
#include "input/experiment/keys.hpp"
#include "input/text/options.hpp"
#include "input/text/text_file.hpp"
#include "input/text/yaml.hpp"

namespace winnow {
namespace {

constexpr const char* arguments_source = "the arguments";

}  // namespace

ExperimentFile read_experiment_file(const std::filesystem::path& path,
                                    const std::vector<std::string>& overrides) {
  return parse_experiment(read_text_file(path, limits::experiment_bytes), path.string(),
                          std::filesystem::absolute(path).parent_path().lexically_normal(),
                          overrides);
}

ExperimentFile read_arguments(std::istream& stream, const std::vector<std::string>& overrides) {
  std::string text(limits::experiment_bytes + 1, '\0');
  text.resize(stream.read(text.data(), std::ssize(text)).gcount());
  if (text.size() > limits::experiment_bytes)
    throw InputError({arguments_source},
                     "they are over the limit of 4 MB. Give long tables as tables.");
  return parse_experiment(decode_text(text, arguments_source), arguments_source,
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
  if (source == arguments_source) {
    root.where = {source};
    for (Setting& item : root.items) relocate(item, {"argument '" + item.key + "'"});
  }
  for (const std::string& assignment : overrides) apply_override(root, assignment);
  require_known_keys(root, "key", names_of(experiment_keys()));
  return {std::move(root), folder, text, overrides};
}

}  // namespace winnow
