#include "input/experiment_file.hpp"

#include "input/options.hpp"
#include "input/text_file.hpp"
#include "input/yaml.hpp"

namespace winnow {

ExperimentFile read_experiment_file(const std::filesystem::path& path,
                                    const std::vector<std::string>& overrides) {
  constexpr std::size_t most_bytes = std::size_t{4} << 20U;
  std::string text = read_text_file(path, most_bytes);
  Setting root = parse_yaml(text, path.string());
  if (root.kind != Setting::map) {
    throw InputError({path.string(), 1},
                     "an experiment is a list of 'key: value' lines, such as 'simulator: sine' and "
                     "'method: history_matching'.");
  }
  for (const std::string& assignment : overrides) apply_override(root, assignment);
  require_known_keys(root, "key",
                     {"simulator", "seed", "inputs", "constraints", "targets", "outputs", "outcome",
                      "scenarios", "data", "design", "emulator", "acquisition", "method",
                      "plugin_path", "common_random_numbers"});
  return {std::move(root), std::filesystem::absolute(path).parent_path().lexically_normal(),
          std::move(text), overrides};
}

}  // namespace winnow
