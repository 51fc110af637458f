// The page cannot run an emulator plugin, so it gets a small interpolant of the predictions.
#include <algorithm>

#include "methods/shared/binning.hpp"
#include "methods/shared/page_data.hpp"
#include "numerics/outputs/interpolant.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/saved_emulator.hpp"

namespace winnow::page {
namespace {

// Set by trial on the bundled studies, so that the page stays under a megabyte.
constexpr std::size_t probe_count = 256;
constexpr std::size_t centres_per_input = 256, most_centres = 1024;
constexpr double slope_step = 0.05;

double rms_gap(std::span<const double> a, std::span<const double> b) {
  return std::sqrt(squared_distance(a, b) / static_cast<double>(a.size()));
}

/// The centres, the probes, and then the probes again with each input moved a little in turn.
struct SliderSample {
  Matrix centres, probes;
  Matrix beliefs{};

  std::vector<double> at_centres(std::size_t column) const {
    return beliefs.slice(0, centres.rows()).column(column);
  }
  std::vector<double> at_probes(std::size_t column, std::size_t block = 0) const {
    return beliefs.slice(centres.rows() + block * probe_count, probe_count).column(column);
  }
};

SliderSample predict_for_sliders(const StoredStudy& study, const SliderSource& source) {
  const std::size_t dimension = study.problem().space.dimension();
  const std::size_t count = std::min<std::size_t>(centres_per_input * dimension, most_centres);
  Matrix draws = even_draws(study, count + probe_count, false);
  draws = Matrix::copy_of(rounded(draws.values()).data(), draws.rows(), dimension);
  SliderSample sample{draws.slice(0, count), draws.slice(count, probe_count)};
  for (std::size_t k = 0; k < dimension; ++k) {
    Matrix moved = sample.probes;
    for (std::size_t i = 0; i < probe_count; ++i)
      moved(i, k) += moved(i, k) < 0.5 ? slope_step : -slope_step;
    draws.add_rows(moved);
  }
  sample.beliefs = source.beliefs(draws);
  return sample;
}

Json interpolant_of(const SliderSample& sample, std::size_t output) {
  const std::vector<double> truth = sample.at_probes(3 * output);
  const std::vector<double> means = sample.at_centres(3 * output);
  if (!std::isfinite(mean_of(means))) return nullptr;
  std::vector<double> slopes(sample.centres.columns());
  for (std::size_t k = 0; k < slopes.size(); ++k)
    slopes[k] = rms_gap(sample.at_probes(3 * output, k + 1), truth);
  const double steepest = *std::ranges::max_element(slopes) + 1e-300;

  Interpolant best;
  double error = HUGE_VAL;
  for (const double power : {0.5, 1.0}) {
    for (const double reach : {1.0, 3.0, 9.0}) {
      std::vector<double> stretch = slopes;
      for (double& value : stretch) value = reach * std::pow(value / steepest, power);
      Interpolant trial = Interpolant::through(sample.centres, means, rounded(stretch), 1e-8);
      trial.weights = rounded(trial.weights, 12);
      const double gap = rms_gap(trial.at(sample.centres, sample.probes), truth);
      if (gap < error) std::tie(best, error) = std::pair(trial, gap);
    }
  }
  Json copy{{"stretch", best.stretch},
            {"error", error},
            {"layers", Json::array({{{"offset", best.offset}, {"weights", best.weights}}})}};
  for (const std::size_t column : {3 * output + 1, 3 * output + 2}) {
    const Interpolant smooth =
        Interpolant::through(sample.centres, sample.at_centres(column), best.stretch, 1e-3);
    copy["layers"].push_back({{"offset", smooth.offset}, {"weights", rounded(smooth.weights, 7)}});
  }
  return std::isfinite(error) ? copy : Json();
}

}  // namespace

void add_sliders(const StudyRecord& record, const StoredStudy& study, Json& page) {
  const std::vector<std::size_t> outputs = shown_outputs(record.problem);
  add_sliders(
      record, study,
      {outputs.size(),
       [&](const Matrix& points) { return predict_some_outputs(study, points, outputs).values; }},
      page);
}

void add_sliders(const StudyRecord& record, const StoredStudy& study, const SliderSource& source,
                 Json& page) {
  const SliderSample sample = predict_for_sliders(study, source);
  std::vector<Json> copies(source.count);
  study.host().parallel_for(copies.size(),
                            [&](std::size_t j) { copies[j] = interpolant_of(sample, j); });
  const InputSpace& space = record.problem.space;
  const Matrix middle(1, space.dimension(), 0.5);
  page["sliders"] = {
      {"centres", sample.centres.values()},
      {"start", (space.violation(middle)[0] == 0 ? middle : sample.centres.slice(0, 1)).values()},
      {"constraints", record.experiment.at("problem").at("constraints")},
      {"copies", copies}};
}

}  // namespace winnow::page
