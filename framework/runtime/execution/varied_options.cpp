#include "runtime/execution/varied_options.hpp"

#include "input/experiment/overrides.hpp"
#include "input/text/number.hpp"

namespace winnow {

std::vector<std::string> option_inputs(const ExperimentFile& file) {
  std::vector<std::string> names = keys_of(file["inputs"]);
  std::erase_if(names, [](const std::string& name) { return !name.starts_with(option_prefix); });
  return names;
}

bool takes_as_inputs(const PluginInstance& instance, const std::vector<std::string>& options) {
  return std::ranges::all_of(options, [&](const std::string& name) {
    const std::string path = name.substr(option_prefix.size());
    return std::ranges::count(path, '.') == 1 &&
           instance.trait(WINNOW_TRAIT_VARIES + path.substr(0, path.find('.'))) != 0;
  });
}

InstanceMaker::InstanceMaker(Setting simulator, std::vector<std::string> options, std::size_t first,
                             Instantiate instantiate)
    : simulator_(std::move(simulator)),
      options_(std::move(options)),
      first_(first),
      instantiate_(std::move(instantiate)) {}

PluginInstance InstanceMaker::for_run(std::span<const double> inputs) const {
  Setting root{.kind = Setting::map, .items = {simulator_}};
  for (std::size_t k = 0; k < options_.size(); ++k)
    lay_over(root, options_[k], Setting::of(number_text(inputs[first_ + k])));
  const std::lock_guard lock(making_);
  return instantiate_(root["simulator"]);
}

}  // namespace winnow
