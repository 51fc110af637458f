#include "hyperparameters.hpp"

#include <algorithm>

#include "numerics/statistics/statistics.hpp"

namespace winnow::gp {

namespace {

/// This flag is set in the stored kernel if a slant is stored after the other values.
constexpr std::uint8_t slant_mark = 0x80;

}  // namespace

void Hyperparameters::drop_input(std::size_t position) {
  const auto offset = static_cast<std::ptrdiff_t>(position);
  active.erase(active.begin() + offset);
  log_rates.erase(log_rates.begin() + offset);
  if (!bends.empty()) bends.erase(bends.begin() + offset);
  if (!slant.empty()) slant.erase(slant.begin() + offset);
}

void Hyperparameters::save(Writer& writer) const {
  writer.put<std::uint8_t>(static_cast<std::uint8_t>(kernel) | (slant.empty() ? 0 : slant_mark));
  writer.put<std::int32_t>(trend_degree);
  writer.put(active);
  writer.put(log_rates);
  writer.put(bends);
  writer.put(log_variance);
  writer.put(log_nugget);
  writer.put(log_noise);
  writer.put(support);
  if (!slant.empty()) writer.put(slant);
}

Hyperparameters Hyperparameters::load(Reader& reader, std::size_t inputs) {
  const auto marked = reader.get<std::uint8_t>();
  Hyperparameters read{static_cast<Kernel>(marked & ~slant_mark),
                       reader.get<std::int32_t>(),
                       reader.vector<std::uint64_t>(),
                       reader.vector<double>(),
                       reader.vector<double>(),
                       reader.get<double>(),
                       reader.get<double>(),
                       reader.get<double>(),
                       reader.get<std::uint64_t>()};
  if ((marked & slant_mark) != 0) read.slant = reader.vector<double>();
  Reader::require(read.log_rates.size() == read.active.size() &&
                  (read.slant.empty() || read.slant.size() == read.active.size()) &&
                  read.trend_degree >= 0 && read.trend_degree <= 3 &&
                  (read.bends.empty() || read.bends.size() == read.active.size()) &&
                  std::ranges::all_of(read.active, [&](auto input) { return input < inputs; }));
  return read;
}

Observations Observations::select(std::span<const std::size_t> rows) const {
  return {points.select(rows), elements_at(mean, rows), elements_at(noise, rows), replicate_degrees,
          replicate_squares};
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
