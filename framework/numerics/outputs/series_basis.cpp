#include "numerics/outputs/series_basis.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/algebra/principal_axes.hpp"
#include "numerics/outputs/moments.hpp"
#include "numerics/outputs/scales.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

// Set by trial on the problems of `scripts/benchmark series`.
/// The most runs and times on which the scale is chosen.
constexpr std::size_t scale_trial_runs = 200, scale_trial_times = 40;
/// A transform may err by this factor more and still be chosen, because it evens out the noise.
constexpr double transform_allowance = 1.03;
/// A time that hardly varies is weighed as if it had this share of the largest spread.
constexpr double least_spread_share = 0.05;
/// The number of principal components from which gaps are filled, and the number of iterations.
constexpr Index filling_components = 5;
constexpr int filling_passes = 12;
/// The number of levels of the series that each have their own calibration factor.
constexpr std::size_t calibration_levels = 8;
/// A factor is shrunk toward 1 as if it had `prior_errors` more errors of the predicted size. No
/// error counts as more than five standard deviations.
constexpr double prior_errors = 10, largest_square = 25;

std::vector<std::size_t> spaced(std::size_t total, std::size_t most) {
  std::vector<std::size_t> rows = first_indices(std::min(total, most));
  for (std::size_t& row : rows) row = row * total / rows.size();
  return rows;
}

Matrix on_scale(Matrix values, const Scale& scale) {
  for (std::size_t i = 0; i < values.rows(); ++i) {
    for (double& value : values.row(i)) value = scale.forward(value);
  }
  return values;
}

/// Missing values become 0, which is the column's mean.
MatrixXd centred(const MatrixXd& values, VectorXd& centres, VectorXd& counts) {
  const MatrixXd present = values.array().isFinite().cast<double>();
  const MatrixXd filled = values.array().isFinite().select(values, 0);
  counts = present.colwise().sum();
  centres = filled.colwise().sum().transpose().cwiseQuotient(counts.cwiseMax(1));
  return (filled.rowwise() - centres.transpose()).cwiseProduct(present);
}

/// Matrices that turn values into the errors of a kernel ridge regression that leaves each out.
std::vector<MatrixXd> left_out_smoothers(const MatrixXd& points) {
  const VectorXd lengths = points.rowwise().squaredNorm();
  const MatrixXd distances =
      (lengths.replicate(1, points.rows()) + lengths.transpose().replicate(points.rows(), 1) -
       2 * points * points.transpose())
          .cwiseMax(0);
  std::vector<MatrixXd> smoothers;
  for (const double rate : {0.05, 0.3, 1.5}) {
    const auto kernel =
        Spectrum::of((-rate / (distances.mean() + 1e-12) * distances).array().exp().matrix());
    for (const double ridge : {1e-7, 1e-4, 1e-2, 1.0}) {
      const MatrixXd inverse =
          kernel.vectors * (kernel.values.array().max(0) + ridge).inverse().matrix().asDiagonal() *
          kernel.vectors.transpose();
      smoothers.emplace_back(inverse.diagonal().cwiseInverse().asDiagonal() * inverse);
    }
  }
  return smoothers;
}

/// The scale on which a quick smoother errs least, in the series' own units.
Scale choose_series_scale(const Runs& runs, const std::string& transform) {
  const Matrix flat = Matrix::copy_of(runs.outputs.data(), runs.outputs.values().size(), 1);
  const std::vector<Scale> scales = candidate_scales({{Matrix(), flat}}, 0, transform);
  if (scales.size() == 1) return scales[0];
  const Runs some = runs.select(spaced(runs.size(), scale_trial_runs));
  const MatrixXd own = to_eigen(some.outputs)(Eigen::indexing::all,
                                              spaced(some.outputs.columns(), scale_trial_times));
  VectorXd centres;
  VectorXd counts;
  ArrayXd variances = centred(own, centres, counts).colwise().squaredNorm();
  variances += square(least_spread_share) * variances.maxCoeff() + 1e-300;
  const std::vector<MatrixXd> smoothers = left_out_smoothers(to_eigen(some.inputs));

  std::vector<double> losses(scales.size(), HUGE_VAL);
  for (std::size_t s = 0; s < scales.size(); ++s) {
    const MatrixXd working =
        centred(own.unaryExpr([&](double y) { return scales[s].forward(y); }), centres, counts);
    for (const MatrixXd& smoother : smoothers) {
      const MatrixXd errors = smoother * working;
      double loss = 0;
      for (Index t = 0; t < own.cols(); ++t) {
        const double scatter = errors.col(t).squaredNorm() / std::max(counts[t], 1.0);
        for (Index i = 0; i < own.rows(); ++i) {
          const double mean =
              own_moments(scales[s], centres[t] + working(i, t) - errors(i, t), scatter).mean;
          loss += std::isnan(own(i, t)) ? 0 : square(mean - own(i, t)) / variances[t];
        }
      }
      losses[s] = std::fmin(losses[s], s == 0 ? transform_allowance * loss : loss);
    }
  }
  return scales[order_of(losses)[0]];
}

}  // namespace

SeriesBasis::Decomposition SeriesBasis::of(const Runs& runs, const std::string& transform,
                                           std::size_t most) {
  SeriesBasis basis{choose_series_scale(runs, transform)};
  const MatrixXd working = to_eigen(on_scale(runs.outputs, basis.scale));
  VectorXd centres;
  VectorXd counts;
  MatrixXd standard = centred(working, centres, counts);
  ArrayXd spreads =
      (standard.colwise().squaredNorm().transpose().array() / counts.array().max(1)).sqrt();
  for (Index t = 0; t < spreads.size(); ++t) {
    if (spreads[t] <= 1e-13 * std::abs(centres[t])) standard.col(t).setZero();
  }
  spreads = spreads.max(least_spread_share * spreads.maxCoeff() + 1e-300);
  standard = standard * spreads.inverse().matrix().asDiagonal();

  for (int pass = 0; pass < filling_passes && !working.allFinite(); ++pass) {
    const MatrixXd axes =
        principal_axes(standard, std::min<Index>(filling_components, 1 + pass / 2));
    standard = working.array().isFinite().select(standard, standard * axes * axes.transpose());
  }
  const VectorXd shift = standard.colwise().mean();
  standard.rowwise() -= shift.transpose();
  centres.array() += shift.array() * spreads;

  const MatrixXd axes = principal_axes(standard, index_of(most));
  MatrixXd scores = standard * axes;
  for (Index i = 0; i < scores.rows(); ++i) {
    if (!working.row(i).array().isFinite().any()) scores.row(i).setConstant(std::nan(""));
  }
  basis.centres = to_vector((counts.array() >= 2).select(centres, std::nan("")));
  basis.loadings = to_table(axes.transpose() * spreads.matrix().asDiagonal());
  return {std::move(basis), to_table(scores),
          standard.squaredNorm() / static_cast<double>(standard.rows())};
}

SeriesModel::SeriesModel(const SeriesBasis::Decomposition& parts, const Runs& runs,
                         const Prediction& held_out, bool blind)
    : basis_(parts.basis), time_factors_(parts.basis.centres.size(), 1) {
  basis_.loadings = basis_.loadings.slice(0, held_out.mean.columns());
  const Matrix working = on_scale(runs.outputs, basis_.scale);
  measure_rest(parts, working, held_out);
  if (blind && components() > 0) calibrate(working, held_out);
}

void SeriesModel::measure_rest(const SeriesBasis::Decomposition& parts, const Matrix& working,
                               const Prediction& held_out) {
  // The residual is taken to have the same share of noise as the last component.
  double noise_share = 0;
  for (std::size_t k = 0; k < components(); ++k) {
    const std::vector<double> scores = finite_values(parts.scores.column(k));
    noise_share = std::min(1.0, mean_of(held_out.noise.column(k)) / (variance_of(scores) + 1e-300));
    noisy_ |= noise_share > 0;
  }
  const MatrixXd rest =
      to_eigen(working) -
      to_eigen(parts.scores).leftCols(index_of(components())) * to_eigen(basis_.loadings);
  for (Index t = 0; t < rest.cols(); ++t) {
    const ArrayXd errors = rest.col(t).array() - basis_.centres[t];
    const auto count = static_cast<double>(errors.isFinite().count());
    // The components were fitted to these very runs, so a new run's residual is larger.
    const double degrees = std::max(1.0, count - 1 - static_cast<double>(components()));
    const double variance =
        errors.isFinite().select(errors, 0).square().sum() * count / square(degrees);
    rest_noises_.push_back(noise_share * variance);
    rest_variances_.push_back(variance - rest_noises_.back());
  }
}

void SeriesModel::calibrate(const Matrix& working, const Prediction& held_out) {
  const Prediction plain = predict(held_out, true);
  const std::size_t times = working.columns();
  std::vector<double> squares(working.values().size(), std::nan(""));
  std::vector<double> means;
  for (std::size_t cell = 0; cell < squares.size(); ++cell) {
    const double claimed = plain.variance.values()[cell] + plain.noise.values()[cell];
    const double error = working.values()[cell] - plain.mean.values()[cell];
    if (!(claimed > square(1e-12 * plain.mean.values()[cell])) || !std::isfinite(error)) continue;
    squares[cell] = square(error) / claimed;
    means.push_back(plain.mean.values()[cell]);
  }
  if (means.empty()) return;
  for (std::size_t level = 0; level < calibration_levels; ++level) {
    const double value =
        quantile_of(means, (static_cast<double>(level) + 0.5) / calibration_levels);
    if (levels_.empty() || value > levels_.back()) levels_.push_back(value);
  }
  level_factors_.assign(levels_.size(), 1);

  const auto refine = [&](std::vector<double>& factors, const auto& group_of) {
    std::vector<double> sums(factors.size(), prior_errors);
    std::vector<double> counts = sums;
    for (std::size_t cell = 0; cell < squares.size(); ++cell) {
      if (std::isnan(squares[cell])) continue;
      const double factor = time_factors_[cell % times] * level_factor(plain.mean.values()[cell]);
      const std::size_t group = group_of(cell);
      sums[group] += std::min(squares[cell] / factor, largest_square);
      ++counts[group];
    }
    for (std::size_t group = 0; group < factors.size(); ++group)
      factors[group] *= sums[group] / counts[group];
  };
  const auto nearest_level = [&](std::size_t cell) {
    const auto distance = [&](double level) { return std::abs(level - plain.mean.values()[cell]); };
    return static_cast<std::size_t>(std::ranges::min_element(levels_, {}, distance) -
                                    levels_.begin());
  };
  for (int pass = 0; pass < 2; ++pass) {
    refine(level_factors_, nearest_level);
    refine(time_factors_, [&](std::size_t cell) { return cell % times; });
  }
}

double SeriesModel::level_factor(double mean) const {
  if (levels_.empty()) return 1;
  if (!(mean > levels_.front())) return level_factors_.front();
  if (mean >= levels_.back()) return level_factors_.back();
  std::size_t above = 1;
  while (levels_[above] < mean) ++above;
  const double share = (mean - levels_[above - 1]) / (levels_[above] - levels_[above - 1]);
  return level_factors_[above - 1] + share * (level_factors_[above] - level_factors_[above - 1]);
}

Prediction SeriesModel::predict(const Prediction& scores, bool with_variance) const {
  const std::size_t times = basis_.centres.size();
  Prediction series(scores.mean.rows(), times);
  for (std::size_t i = 0; i < scores.mean.rows(); ++i) {
    double* const mean = series.mean.row(i).data();
    double* const variance = series.variance.row(i).data();
    double* const noise = series.noise.row(i).data();
    std::ranges::copy(basis_.centres, mean);
    for (std::size_t k = 0; k < components(); ++k) {
      const double* const loading = basis_.loadings.row(k).data();
      const double score = scores.mean(i, k);
      for (std::size_t t = 0; t < times; ++t) mean[t] += score * loading[t];
    }
    if (!with_variance) continue;
    std::ranges::copy(rest_variances_, variance);
    std::ranges::copy(rest_noises_, noise);
    for (std::size_t k = 0; k < components(); ++k) {
      const double* const loading = basis_.loadings.row(k).data();
      const double own_variance = scores.variance(i, k);
      const double own_noise = scores.noise(i, k);
      for (std::size_t t = 0; t < times; ++t) {
        variance[t] += own_variance * square(loading[t]);
        noise[t] += own_noise * square(loading[t]);
      }
    }
    for (std::size_t t = 0; t < times; ++t) {
      // Small errors lower only the noise, and only as far as they are noise.
      const double factor = time_factors_[t] * level_factor(mean[t]);
      noise[t] *=
          factor >= 1 ? factor : 1 + (factor - 1) * noise[t] / (noise[t] + variance[t] + 1e-300);
      variance[t] *= std::max(factor, 1.0);
    }
  }
  return series;
}

SeriesModel::SeriesModel(Reader& reader)
    : basis_{load_scale(reader), reader.vector<double>(), reader.matrix()},
      noisy_(reader.get<bool>()) {
  for (auto* values : {&rest_variances_, &rest_noises_, &time_factors_}) {
    *values = reader.vector<double>();
    Reader::require(values->size() == basis_.centres.size());
  }
  levels_ = reader.vector<double>();
  level_factors_ = reader.vector<double>();
  Reader::require(levels_.size() == level_factors_.size() &&
                  basis_.loadings.columns() == basis_.centres.size());
}

void SeriesModel::save(Writer& writer) const {
  save_scale(basis_.scale, writer);
  writer.put(basis_.centres);
  writer.put(basis_.loadings);
  writer.put(noisy_);
  for (const auto* values :
       {&rest_variances_, &rest_noises_, &time_factors_, &levels_, &level_factors_})
    writer.put(*values);
}

}  // namespace winnow
