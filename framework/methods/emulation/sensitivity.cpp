#include "methods/emulation/sensitivity.hpp"

#include <algorithm>

#include "methods/emulation/tuning.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/own_units.hpp"
#include "runtime/emulation/tuning.hpp"

namespace winnow::emulation {
namespace {

using tuning::covariance_points;
using tuning::sample_parts;

/// Each point with one input drawn again from its feasible values. A draw that breaks a constraint
/// narrows the bracket toward the point, which keeps the distribution (Neal 2003).
Matrix redrawn(const InputSpace& space, const Matrix& points, std::size_t input,
               std::span<const double> draws, Random& random) {
  Matrix moved = points;
  std::vector<std::array<double, 2>> brackets(points.rows(), {0, 1});
  std::vector<std::size_t> left = first_indices(points.rows());
  for (int round = 0; !left.empty(); ++round) {
    for (const std::size_t i : left) {
      moved(i, input) = round == 0 ? draws[i]
                        : round < tuning::most_redraws
                            ? random.uniform(brackets[i][0], brackets[i][1])
                            : points(i, input);
      if (round > tuning::free_redraws)
        brackets[i][moved(i, input) < points(i, input) ? 0 : 1] = moved(i, input);
      space.snap(moved.row(i));
    }
    const std::vector<double> violation = space.violation(moved.select(left));
    std::size_t place = 0;
    std::erase_if(left, [&](std::size_t) {
      return violation[place++] == 0 || round == tuning::most_redraws;
    });
  }
  return moved;
}

/// Points sorted into slices of one input, of about equal count. Equal values share a slice.
struct Slices {
  std::vector<std::vector<std::size_t>> members;

  Slices(const std::vector<double>& values, std::size_t count) {
    double last = -1;
    for (const std::size_t i : order_of(values)) {
      if (members.empty() || (members.back().size() * count >= values.size() && values[i] != last))
        members.emplace_back();
      members.back().push_back(i);
      last = values[i];
    }
  }
};

struct IndexEstimate {
  double value = 0, variance = 0, bias = 0;

  Interval interval() const {
    const double margin = shared_tuning::rounded_z_95 * std::sqrt(variance);
    return {std::clamp(value - margin, 0.0, 1.0), std::clamp(value + margin + bias, 0.0, 1.0)};
  }
};

/// The points at which the emulator's uncertainty is propagated, with its predictions there.
struct CovariancePoints {
  Matrix points;
  Prediction working, own;

  CovariancePoints(const Fit& fit, Matrix where)
      : points(std::move(where)), working(fit.predict({points})), own(in_own_units(working, fit)) {}
};

/// The indices of one output.
class SobolIndices {
 public:
  SobolIndices(const Fit& fit, std::size_t output, const PriorSample& sample,
               const CovariancePoints& some)
      : fit_(fit),
        output_(output),
        sample_(sample),
        centred_(sample.predictions.mean.column(output)) {
    const double mean = mean_of(centred_);
    for (double& value : centred_) value -= mean;
    variance_ = variance_of(centred_);
    if (variance_ <= square(1e-12 * mean)) variance_ = 0;
    if (!(variance_ > 0)) return;
    const Matrix covariance = own_covariance(some);
    for (std::size_t input = 0; input < sample.points.columns(); ++input)
      first_.push_back(estimate_first(input, covariance));
  }

  double variance() const { return variance_; }

  IndexEstimate first(std::size_t input) const { return first_[input]; }

  IndexEstimate estimate_first(std::size_t input, const Matrix& covariance) const {
    // The product of two halves' means is free of the bias that squaring one mean has.
    const std::size_t half = centred_.size() / 2;
    std::vector<double> effect(centred_.size());
    IndexEstimate estimate;
    for (const auto& slice :
         Slices(sample_.points.column(input), tuning::first_order_slices).members) {
      std::array<std::vector<double>, 2> halves;
      for (const std::size_t i : slice) halves.at(i < half ? 0 : 1).push_back(centred_[i]);
      if (halves[0].empty() || halves[1].empty()) continue;
      const double weight =
          static_cast<double>(slice.size()) / static_cast<double>(centred_.size());
      const double mean = (mean_of(halves[0]) + mean_of(halves[1])) / 2;
      const double error = square(mean_of(halves[0]) - mean_of(halves[1])) / 4;
      estimate.value += weight * (square(mean) - error) / variance_;
      estimate.variance += 4 * square(weight / variance_) * square(mean) * error;
      for (const std::size_t i : slice) effect[i] = mean;
    }
    std::vector<double> slopes(covariance.rows());
    for (std::size_t i = 0; i < slopes.size(); ++i) {
      slopes[i] = 2 * (effect[i] - estimate.value * centred_[i]) / variance_ /
                  static_cast<double>(slopes.size());
    }
    estimate.variance += quadratic_form(covariance, slopes);
    return estimate;
  }

  /// The total index. `changes` holds f(x′) − f(x); `both` holds the first few x, followed by their
  /// x′.
  IndexEstimate total(const CovariancePoints& both, const std::vector<double>& changes) const {
    std::vector<double> parts(sample_parts);
    for (std::size_t i = 0; i < changes.size(); ++i) {
      parts[i * sample_parts / changes.size()] +=
          square(changes[i]) / (2 * variance_) * sample_parts / static_cast<double>(changes.size());
    }
    IndexEstimate estimate{mean_of(parts), variance_of(parts) / sample_parts};

    constexpr std::size_t n = covariance_points;

    const Matrix covariance = own_covariance(both);
    std::vector<double> slopes(2 * n);
    for (std::size_t i = 0; i < n; ++i) {
      slopes[i] = (-changes[i] - 2 * estimate.value * centred_[i]) / variance_ / n;
      slopes[n + i] = changes[i] / variance_ / n;
      // What the emulator has smoothed away can only add to the index.
      estimate.bias += (covariance(i, i) + covariance(n + i, n + i) - 2 * covariance(i, n + i)) /
                       (2 * variance_ * n);
    }
    estimate.variance += quadratic_form(covariance, slopes);
    return estimate;
  }

 private:
  static double quadratic_form(const Matrix& covariance, const std::vector<double>& slopes) {
    double sum = 0;
    for (std::size_t a = 0; a < slopes.size(); ++a) {
      for (std::size_t b = 0; b < slopes.size(); ++b)
        sum += slopes[a] * covariance(a, b) * slopes[b];
    }
    return std::max(sum, 0.0);
  }

  /// An emulator that gives no covariance is taken to err independently at each point.
  Matrix own_covariance(const CovariancePoints& some) const {
    const auto& [points, working, own] = some;
    Matrix covariance =
        fit_.covariance(output_, points).value_or(Matrix(points.rows(), points.rows()));
    std::vector<double> stretch;
    for (std::size_t i = 0; i < points.rows(); ++i) {
      covariance(i, i) = working.variance(i, output_);
      stretch.push_back(
          covariance(i, i) > 0 ? std::sqrt(own.variance(i, output_) / covariance(i, i)) : 0);
    }
    for (std::size_t a = 0; a < points.rows(); ++a) {
      for (std::size_t b = 0; b < points.rows(); ++b) covariance(a, b) *= stretch[a] * stretch[b];
    }
    return covariance;
  }

  const Fit& fit_;
  std::size_t output_;
  const PriorSample& sample_;
  std::vector<double> centred_;
  double variance_ = 0;
  std::vector<IndexEstimate> first_;
};

/// Moves a running mean toward `more`. The times share their errors, so intervals are averaged too.
void blend(ByName<SobolIndex>& mean, const ByName<SobolIndex>& more, double share) {
  if (mean.empty()) mean = more;
  for (std::size_t k = 0; k < mean.size(); ++k) {
    SobolIndex& own = mean[k].second;
    const SobolIndex& other = more[k].second;
    own.first = std::lerp(own.first, other.first, share);
    own.total = std::lerp(own.total, other.total, share);
    for (std::size_t end = 0; end < 2; ++end) {
      own.first_interval.at(end) =
          std::lerp(own.first_interval.at(end), other.first_interval.at(end), share);
      own.total_interval.at(end) =
          std::lerp(own.total_interval.at(end), other.total_interval.at(end), share);
    }
  }
}

}  // namespace

NamedTable main_effects(const Problem& problem, const PriorSample& sample) {
  NamedTable table{
      "main_effects", {"output", "input", "value", "mean", "sd", "noise_sd"}, Matrix(0, 4)};
  const std::vector<std::string> outputs = problem.emulated_names();
  for (std::size_t k = 0; k < sample.points.columns(); ++k) {
    const InputRange& input = problem.space.varied()[k];
    const Slices slices(sample.points.column(k), tuning::main_effect_slices);
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      for (const auto& slice : slices.members) {
        std::array<double, 4> row{};
        for (const std::size_t i : slice) {
          const std::array terms{sample.points(i, k), sample.predictions.mean(i, j),
                                 std::sqrt(sample.predictions.variance(i, j)),
                                 sample.predictions.noise(i, j)};
          for (std::size_t t = 0; t < row.size(); ++t)
            row[t] += terms[t] / static_cast<double>(slice.size());
        }
        table.values.add_row(
            std::array{input.from_unit(row[0]), row[1], row[2], std::sqrt(row[3])});
        table.labels.push_back({outputs[j], input.name});
      }
    }
  }
  return table;
}

Sensitivity sobol_indices(const Fit& fit, const Problem& problem, const PriorSample& sample,
                          const Host& host, Random& random) {
  const std::vector<std::string> outputs = problem.emulated_names();
  const std::size_t dimension = sample.points.columns();
  std::vector<std::optional<SobolIndices>> indices(outputs.size());
  const CovariancePoints some(fit, sample.points.slice(0, 4 * covariance_points));
  host.parallel_for(outputs.size(),
                    [&](std::size_t j) { indices[j].emplace(fit, j, sample, some); });

  // Variances are slow to predict, and matter to the mean only on a working scale.
  bool transformed = false;
  for (std::size_t j = 0; j < outputs.size(); ++j)
    transformed |= fit.scale(j).kind != Scale::identity;
  // Working by blocks keeps only the means in memory, which matters with hundreds of outputs.
  const auto means_at = [&](const Matrix& points) {
    Matrix means(points.rows(), outputs.size());
    host.parallel_blocks(
        points.rows(), prediction_block, [&](std::size_t first, std::size_t count) {
          host.throw_if_cancelled();
          std::ranges::copy(
              in_own_units(fit.predict({points.slice(first, count), transformed}), fit)
                  .mean.values(),
              means.row(first).data());
        });
    return means;
  };
  std::vector<ByName<SobolIndex>> by_output(outputs.size());
  for (std::size_t k = 0; k < dimension; ++k) {
    const Matrix moved = problem.space.from_prior_shares(
        redrawn(problem.space.by_prior(), sample.shares, k, sample.redraws.column(k), random));
    const Matrix means = means_at(moved);
    Matrix pairs = sample.points.slice(0, covariance_points);
    pairs.add_rows(moved.slice(0, covariance_points));
    const CovariancePoints both(fit, std::move(pairs));
    std::vector<std::array<IndexEstimate, 2>> estimates(outputs.size());
    host.parallel_for(outputs.size(), [&](std::size_t j) {
      const SobolIndices& own = indices[j].value();
      if (!(own.variance() > 0)) return;
      std::vector<double> changes = means.column(j);
      for (std::size_t i = 0; i < changes.size(); ++i) changes[i] -= sample.predictions.mean(i, j);
      estimates[j] = {own.first(k), own.total(both, changes)};
    });
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      if (std::isnan(indices[j].value().variance())) continue;
      auto [first, total] = estimates[j];
      // With independent inputs the first-order index cannot exceed the total, whose estimate is
      // the more precise when both are small.
      if (problem.space.constraints().empty()) first.value = std::min(first.value, total.value);
      by_output[j].emplace_back(problem.space.varied()[k].name,
                                SobolIndex{std::clamp(first.value, 0.0, 1.0), first.interval(),
                                           std::min(total.value, 1.0), total.interval()});
    }
  }
  Sensitivity found{.dependent_inputs = !problem.space.constraints().empty()};
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    const double noise = mean_of(sample.predictions.noise.column(j));
    found.noise_share.emplace_back(
        outputs[j], noise == 0 ? 0 : noise / (noise + indices[j].value().variance()));
    if (!by_output[j].empty()) found.sensitivity.emplace_back(outputs[j], by_output[j]);
  }
  ByName<SeriesSensitivity> series;
  for (const auto& times : problem.long_series()) {
    SeriesSensitivity& whole =
        series.emplace_back(problem.emulated_output(times[0]).series, SeriesSensitivity()).second;
    double variance = 0;
    double noise = 0;
    for (const std::size_t j : times) {
      if (by_output[j].empty()) continue;
      noise += mean_of(sample.predictions.noise.column(j));
      const double weight = indices[j].value().variance();
      blend(whole.sensitivity, by_output[j], weight / ((variance += weight) + 1e-300));
    }
    whole.noise_share = noise == 0 ? 0 : noise / (noise + variance);
  }
  if (!series.empty()) found.series_sensitivity = series;
  return found;
}

}  // namespace winnow::emulation
