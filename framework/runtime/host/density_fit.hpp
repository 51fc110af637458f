#pragma once

#include <memory>
#include <optional>
#include <winnow/density.hpp>

#include "runtime/host/plugin_instance.hpp"

namespace winnow {

/// A fitted density, behind the plugin boundary. Copies share it, and any thread may use it.
class DensityFit {
 public:
  /// Returns nothing if the plugin declines the examples. The plugin must outlive the fit.
  static std::optional<DensityFit> train(const PluginInstance& plugin, const Examples& examples);

  /// A row per set of data and a column per point. Every value is finite.
  Matrix log_likelihood(const DataSets& data, const Matrix& points) const;

 private:
  DensityFit(const PluginInstance& plugin, void* handle);

  const PluginInstance* plugin_;
  winnow_density functions_;
  std::shared_ptr<void> handle_;
};

}  // namespace winnow
