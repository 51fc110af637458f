#include "hyperparameters.hpp"

#include <algorithm>

namespace winnow::gp {

const char* kernel_name(Kernel kernel) {
  return kernel == Kernel::matern52   ? "matern52"
         : kernel == Kernel::matern32 ? "matern32"
                                      : "squared_exponential";
}

void Hyperparameters::drop_input(std::size_t position) {
  const auto offset = static_cast<std::ptrdiff_t>(position);
  active.erase(active.begin() + offset);
  log_rates.erase(log_rates.begin() + offset);
  if (!bends.empty()) bends.erase(bends.begin() + offset);
}

void Hyperparameters::save(Writer& writer) const {
  writer.put(kernel);
  writer.put<std::int32_t>(trend_degree);
  writer.put(active);
  writer.put(log_rates);
  writer.put(bends);
  writer.put(log_variance);
  writer.put(log_nugget);
  writer.put(log_noise);
  writer.put(support);
}

Hyperparameters Hyperparameters::load(Reader& reader, std::size_t inputs) {
  Hyperparameters read{
      reader.get<Kernel>(),    reader.get<std::int32_t>(), reader.vector<std::uint64_t>(),
      reader.vector<double>(), reader.vector<double>(),    reader.get<double>(),
      reader.get<double>(),    reader.get<double>(),       reader.get<std::uint64_t>()};
  Reader::require(read.log_rates.size() == read.active.size() && read.trend_degree >= 0 &&
                  read.trend_degree <= 3 &&
                  (read.bends.empty() || read.bends.size() == read.active.size()) &&
                  std::ranges::all_of(read.active, [&](auto input) { return input < inputs; }));
  return read;
}

Observations Observations::select(std::span<const std::size_t> rows) const {
  Observations chosen{points.select(rows), {}, {}, replicate_degrees, replicate_squares};
  for (const std::size_t row : rows) {
    chosen.mean.push_back(mean[row]);
    chosen.noise.push_back(noise[row]);
  }
  return chosen;
}

void Observations::save(Writer& writer) const {
  writer.put(points);
  writer.put(mean);
  writer.put(noise);
}

Observations Observations::load(Reader& reader) {
  Observations read{reader.matrix(), reader.vector<double>(), reader.vector<double>()};
  Reader::require(read.points.rows() == read.size() && read.noise.size() == read.size());
  return read;
}

}  // namespace winnow::gp
