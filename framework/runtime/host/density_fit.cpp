#include "runtime/host/density_fit.hpp"

#include <cmath>

namespace winnow {

DensityFit::DensityFit(const PluginInstance& plugin, void* handle)
    : plugin_(&plugin),
      functions_(plugin.functions<winnow_density>()),
      handle_(handle, functions_.release) {}

std::optional<DensityFit> DensityFit::train(const PluginInstance& plugin,
                                            const Examples& examples) {
  const winnow_data data = examples.data.view();
  const winnow_examples view{sizeof view,
                             examples.points.columns(),
                             examples.points.data(),
                             &data,
                             examples.observed.data(),
                             examples.series.data(),
                             examples.times.data(),
                             examples.seed};
  void* handle = nullptr;
  plugin.call([&](const winnow_sink* error) {
    return plugin.functions<winnow_density>().fit(plugin.self(), &view, &handle, error);
  });
  return handle != nullptr ? std::optional(DensityFit(plugin, handle)) : std::nullopt;
}

Matrix DensityFit::log_likelihood(const DataSets& data, const Matrix& points) const {
  Matrix table(data.values.rows(), points.rows());
  if (table.values().empty()) return table;
  const winnow_data view = data.view();
  plugin_->call([&](const winnow_sink* error) {
    return functions_.log_likelihood(handle_.get(), &view, points.rows(), points.data(),
                                     table.data(), error);
  });
  constexpr double as_good_as_impossible = -1e12;
  for (double& value : std::span(table.data(), table.values().size()))
    value = std::isfinite(value) ? std::max(value, as_good_as_impossible) : as_good_as_impossible;
  return table;
}

}  // namespace winnow
