#pragma once

#include <memory>
#include <string>

#include "input/experiment/experiment_file.hpp"
#include "runtime/host/plugin_instance.hpp"

namespace winnow {

class Simulator;

/// All that it takes to make an experiment's simulator, here or in another process.
struct SimulatorSpec {
  ExperimentFile file;
  SetupContext context;

  /// The folders of `plugin_path:`.
  std::vector<std::filesystem::path> plugin_path() const;
  /// A worker process is not `isolated` again.
  std::unique_ptr<Simulator> make(const Catalog& catalog, const Workers& workers,
                                  bool isolated) const;

  /// They hold the settings as they now stand, and not the text that those were read from.
  std::string bytes() const;
  static SimulatorSpec from(std::string_view bytes);
};

/// In a worker or on another rank, from the bytes of a spec.
std::unique_ptr<Simulator> prepared_simulator(std::string_view spec, const Workers& workers,
                                              bool isolated);

}  // namespace winnow
