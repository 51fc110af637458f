#include "input/experiment_file.hpp"

#include "core/input_space.hpp"
#include "core/limits.hpp"
#include "input/keys.hpp"
#include "input/options.hpp"
#include "input/text_file.hpp"
#include "input/yaml.hpp"

namespace winnow {

ExperimentFile read_experiment_file(const std::filesystem::path& path,
                                    const std::vector<std::string>& overrides) {
  return parse_experiment(read_text_file(path, limits::experiment_bytes), path.string(),
                          std::filesystem::absolute(path).parent_path().lexically_normal(),
                          overrides);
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
  for (const std::string& assignment : overrides) apply_override(root, assignment);
  require_known_keys(root, "key", names_of(experiment_keys()));
  return {std::move(root), folder, text, overrides};
}

}  // namespace winnow
