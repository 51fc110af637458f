#include "output_model.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/outputs/replicates.hpp"
#include "numerics/outputs/scales.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::gp {
namespace {

/// This flag is set in the stored kind of noise if the sites' noises are stored after the reasons.
constexpr std::uint8_t site_noises_mark = 0x80;

/// A number per input, with `otherwise` for the inactive ones.
std::vector<double> by_input(const Hyperparameters& hyper, std::span<const double> values,
                             std::size_t inputs, double otherwise) {
  std::vector<double> spread(inputs, otherwise);
  for (std::size_t k = 0; k < values.size(); ++k) spread[hyper.active[k]] = values[k];
  return spread;
}

std::vector<double> length_scales(const Hyperparameters& hyper, std::size_t inputs) {
  std::vector<double> lengths;
  for (std::size_t k = 0; k < hyper.log_rates.size(); ++k)
    lengths.push_back(
        1 / std::hypot(std::exp(hyper.log_rates[k]), hyper.slant.empty() ? 0 : hyper.slant[k]));
  return by_input(hyper, lengths, inputs, std::numeric_limits<double>::infinity());
}

}  // namespace

void OutputModel::predict_smoothly(const Matrix& points, bool with_variance, std::size_t column,
                                   Prediction& prediction) const {
  if (std::isnan(centre)) return;
  const std::vector<double> zeros(points.rows());
  const Estimates estimates = mean ? mean->predict(points, with_variance) : Estimates{zeros, zeros};
  const std::vector<double> shape = log_variance && with_variance
                                        ? noise_shape(*log_variance, points, true)
                                        : std::vector<double>(points.rows(), 1);
  const double level = mean && noise != Noise::none ? std::exp(mean->hyper().log_noise) : 0;
  for (std::size_t i = 0; i < points.rows(); ++i) {
    prediction.mean(i, column) = centre + spread * estimates.mean[i];
    if (!with_variance) continue;
    prediction.variance(i, column) = square(spread) * inflation * estimates.variance[i];
    prediction.noise(i, column) = square(spread) * level * shape[i];
  }
}

void OutputModel::predict(const Matrix& points, bool with_variance, std::size_t column,
                          Prediction& prediction) const {
  predict_smoothly(points, with_variance, column, prediction);
  if (!mean || fine_sites.empty()) return;
  const Observations& data = mean->data();
  for (std::size_t i = 0; i < points.rows(); ++i) {
    for (auto [site, end] = fine_sites.equal_range(points(i, 0)); site != end; ++site) {
      const std::size_t k = site->second;
      if (!std::ranges::equal(points.row(i), data.points.row(k))) continue;
      // At such a site, its own runs are weighed against what the other sites predict.
      const auto known = site_noises.find(k);
      const double own = known != site_noises.end()
                             ? known->second.of_mean
                             : std::exp(mean->hyper().log_noise) * data.noise[k];
      const double others = inflation * mean->leave_one_out().variance[k];
      const double weight = others / (others + own);
      prediction.mean(i, column) =
          centre + spread * std::lerp(mean->leave_one_out().mean[k], data.mean[k], weight);
      if (!with_variance) continue;
      prediction.variance(i, column) = square(spread) * weight * own;
      if (known != site_noises.end())
        prediction.noise(i, column) = square(spread) * known->second.of_run;
    }
  }
}

void OutputModel::find_fine_sites() {
  if (!mean || noise == Noise::none) return;
  const Hyperparameters& hyper = mean->hyper();
  const Observations& data = mean->data();
  // Below this share of a site's noise, the nugget changes nothing.
  constexpr double telling_share = 0.1;
  for (std::size_t k = 0; k < data.size(); ++k) {
    if (site_noises.contains(k) || std::exp(hyper.log_variance + hyper.log_nugget) >
                                       telling_share * std::exp(hyper.log_noise) * data.noise[k])
      fine_sites.emplace(data.points(k, 0), k);
  }
}

void OutputModel::cross_validate(const Matrix& points, std::size_t column,
                                 Prediction& prediction) const {
  // A site that is left out has no runs of its own to correct its noise.
  predict_smoothly(points, true, column, prediction);
  if (!mean) return;
  const Estimates& left_out = mean->leave_one_out();
  const std::vector<std::size_t> sites = find_rows(points, mean->data().points);
  for (std::size_t i = 0; i < sites.size(); ++i) {
    if (sites[i] == mean->data().size()) continue;
    prediction.mean(i, column) = centre + spread * left_out.mean[sites[i]];
    prediction.variance(i, column) = square(spread) * inflation * left_out.variance[sites[i]];
  }
}

Matrix OutputModel::covariance(const Matrix& points) const {
  Matrix result = mean ? mean->covariance(points) : Matrix(points.rows(), points.rows());
  for (std::size_t i = 0; i < result.rows(); ++i) {
    for (double& entry : result.row(i)) entry *= square(spread) * inflation;
  }
  return result;
}

Matrix OutputModel::left_out_shifts(const Matrix& points, const Matrix& left_out) const {
  Matrix result(points.rows(), left_out.rows());
  if (!mean) return result;
  const Matrix shifts = mean->left_out_shifts(points);
  const std::vector<std::size_t> sites = find_rows(left_out, mean->data().points);
  for (std::size_t i = 0; i < points.rows(); ++i) {
    for (std::size_t k = 0; k < sites.size(); ++k) {
      if (sites[k] < shifts.columns()) result(i, k) = spread * shifts(i, sites[k]);
    }
  }
  return result;
}

void OutputModel::describe(const Notes& notes, std::size_t inputs) const {
  notes.text("transform", scale.name());
  notes.text("noise", noise_names.at(static_cast<std::size_t>(noise)));
  if (mean) {
    const Hyperparameters& hyper = mean->hyper();
    notes.text("kernel", kernel_name(hyper.kernel));
    notes.text("trend", trend_names.at(hyper.trend_degree));
    notes.numbers("active_inputs",
                  by_input(hyper, std::vector<double>(hyper.active.size(), 1), inputs, 0));
    notes.numbers("length_scales", length_scales(hyper, inputs));
    if (!hyper.bends.empty()) notes.numbers("warp", by_input(hyper, hyper.bends, inputs, 0));
    if (!hyper.slant.empty()) notes.numbers("slant", by_input(hyper, hyper.slant, inputs, 0));
    notes.number("variance_inflation", inflation);
    if (mean->anchors() < mean->data().size())
      notes.number("support_points", static_cast<double>(mean->anchors()));
  }
  if (log_variance)
    notes.numbers("noise_length_scales", length_scales(log_variance->hyper(), inputs));
  for (const auto& [topic, reason] : reasons) notes.text((topic + "_reason").c_str(), reason);
}

void OutputModel::save(Writer& writer) const {
  save_scale(scale, writer);
  writer.put(centre);
  writer.put(spread);
  writer.put<std::uint8_t>(static_cast<std::uint8_t>(noise) |
                           (site_noises.empty() ? 0 : site_noises_mark));
  writer.put(inflation);
  for (const auto* process : {&mean, &log_variance}) {
    writer.put<std::uint8_t>(process->has_value());
    if (*process) (*process)->save(writer);
  }
  writer.put<std::uint64_t>(reasons.size());
  for (const auto& [topic, reason] : reasons) {
    writer.put(topic);
    writer.put(reason);
  }
  if (site_noises.empty()) return;
  writer.put<std::uint64_t>(site_noises.size());
  for (const auto& [site, own] : site_noises) {
    writer.put<std::uint64_t>(site);
    writer.put(own.of_run);
    writer.put(own.of_mean);
  }
}

OutputModel OutputModel::load(Reader& reader) {
  OutputModel model{load_scale(reader), reader.get<double>(), reader.get<double>()};
  const auto marked = reader.get<std::uint8_t>();
  model.noise = static_cast<Noise>(marked & ~site_noises_mark);
  model.inflation = reader.get<double>();
  for (auto* process : {&model.mean, &model.log_variance}) {
    if (reader.get<std::uint8_t>() != 0) *process = FittedProcess::load(reader);
  }
  for (auto count = reader.get<std::uint64_t>(); count > 0; --count) {
    model.reasons.push_back({reader.text(), reader.text()});
  }
  if ((marked & site_noises_mark) != 0) {
    for (auto count = reader.get<std::uint64_t>(); count > 0; --count) {
      const auto site = reader.get<std::uint64_t>();
      Reader::require(model.mean && site < model.mean->data().size());
      model.site_noises[site] = {reader.get<double>(), reader.get<double>()};
    }
  }
  model.find_fine_sites();
  return model;
}

}  // namespace winnow::gp
