// Options of a simulator that differ from run to run. Each is an input named "simulator.OPTION",
// and those come straight after the model's own inputs.
#pragma once

#include <functional>
#include <mutex>

#include "input/experiment/experiment_file.hpp"
#include "runtime/host/plugin_instance.hpp"

namespace winnow {

inline constexpr std::string_view option_prefix = "simulator.";

/// Such an input's name in formulas, which is that of its option or constant.
inline std::string short_option_name(const std::string& input) {
  return input.substr(input.rfind('.') + 1);
}

/// The names of the experiment's inputs that are options, in order.
std::vector<std::string> option_inputs(const ExperimentFile& file);

/// Whether the plugin can take all of these as inputs, so that one instance serves for every run.
bool takes_as_inputs(const PluginInstance& instance, const std::vector<std::string>& options);

/// Makes an instance of a simulator for one run's values of the options. Any thread may use it.
class InstanceMaker {
 public:
  using Instantiate = std::function<PluginInstance(const Setting& simulator)>;

  /// `first` is the place of the first of these options among a run's inputs.
  InstanceMaker(Setting simulator, std::vector<std::string> options, std::size_t first,
                Instantiate instantiate);

  PluginInstance for_run(std::span<const double> inputs) const;

 private:
  Setting simulator_;
  std::vector<std::string> options_;
  std::size_t first_;
  Instantiate instantiate_;
  /// A plugin need not allow two instances to be made at once.
  mutable std::mutex making_;
};

}  // namespace winnow
