#include "mixture.hpp"

#include "tuning.hpp"

namespace densities {
namespace {

/// Replaces each row with its softmax, and returns the log of the sum of its exponentials.
ArrayXf soften(ArrayXXf& logs) {
  ArrayXf most = logs.col(0);
  for (Index k = 1; k < logs.cols(); ++k) most = most.max(logs.col(k));
  logs = (logs.colwise() - most).max(-30).exp();
  const ArrayXf sums = logs.rowwise().sum();
  logs.colwise() /= sums;
  return most + sums.log();
}

}  // namespace

Index MixtureHead::constants_each() const {
  return width * (2 + (width <= tuning::few_targets ? width : 0));
}

ArrayXf MixtureHead::first_constants(const ArrayXXf& errors) const {
  // The components must differ from the start, or they would learn alike.
  const float apart = width <= tuning::few_targets ? 0.6F : 0.1F;
  ArrayXf constants = ArrayXf::Zero(components * constants_each());
  for (Index k = 0; k < components; ++k) {
    constants.segment(k * constants_each(), width) =
        apart * errors.row(k).max(-2).min(2).transpose();
    constants.segment(k * constants_each() + width, width) =
        apart * (2.5F * static_cast<float>(k) / static_cast<float>(components - 1) - 1);
  }
  return constants;
}

ArrayXf MixtureHead::log_densities(const ArrayXXf& errors, const ArrayXXf& outputs,
                                   const ArrayXf& constants, HeadSlopes* slopes) const {
  constexpr float degrees = tuning::component_degrees;
  const bool whole = width <= tuning::few_targets;
  const Index rows = errors.rows();
  const ArrayXXf log_spreads = outputs.middleCols(width, width).max(-8).min(8);
  const ArrayXXf narrowing = (-log_spreads).exp();
  const ArrayXXf scaled = (errors - outputs.leftCols(width)) * narrowing;
  ArrayXXf mixed = scaled;
  for (Index lag = 1; lag <= 2 && lag < width; ++lag)
    mixed.rightCols(width - lag) +=
        outputs.middleCols((1 + lag) * width, width - lag) * scaled.leftCols(width - lag);

  // Where in the constants the entry (i, j) of a component's U lies, above its diagonal.
  const auto above = [&](Index k, Index i, Index j) {
    return k * constants_each() + (2 + i) * width + j;
  };
  const ArrayXf diagonals = constants.max(-8).min(8).exp();
  ArrayXXf centred(rows, width * components);
  ArrayXXf standard(rows, width * components);
  ArrayXXf distances = ArrayXXf::Zero(rows, components);
  ArrayXXf shares = outputs.rightCols(components);
  for (Index k = 0; k < components; ++k) {
    const Index own = k * constants_each();
    for (Index j = 0; j < width; ++j) {
      auto column = standard.col(k * width + j);
      column = centred.col(k * width + j) = mixed.col(j) - constants[own + j];
      for (Index i = 0; i < j && whole; ++i)
        column += constants[above(k, i, j)] * centred.col(k * width + i);
      column *= diagonals[own + width + j];
      distances.col(k) += column.square();
    }
    shares.col(k) +=
        constants.segment(own + width, width).max(-8).min(8).sum() -
        (degrees + static_cast<float>(width)) / 2 * (1 + distances.col(k) / degrees).log();
  }
  ArrayXXf priors = outputs.rightCols(components);
  ArrayXf result = soften(shares);
  result -= soften(priors) + log_spreads.rowwise().sum();
  if (slopes == nullptr) return result;

  slopes->constants.setZero(constants.size());
  ArrayXXf by_mixed = ArrayXXf::Zero(rows, width);
  ArrayXXf by_centred(rows, width);
  for (Index k = 0; k < components; ++k) {
    const Index own = k * constants_each();
    const ArrayXf pull =
        -shares.col(k) * (degrees + static_cast<float>(width)) / (degrees + distances.col(k));
    const float members = shares.col(k).sum();
    for (Index j = 0; j < width; ++j) {
      const auto column = standard.col(k * width + j);
      slopes->constants[own + width + j] = members + (pull * column.square()).sum();
      by_centred.col(j) = pull * column * diagonals[own + width + j];
      for (Index i = 0; i < j && whole; ++i) {
        slopes->constants[above(k, i, j)] = (by_centred.col(j) * centred.col(k * width + i)).sum();
        by_centred.col(i) += constants[above(k, i, j)] * by_centred.col(j);
      }
    }
    slopes->constants.segment(own, width) = -by_centred.colwise().sum().transpose();
    by_mixed += by_centred;
  }
  slopes->outputs.setZero(rows, output_count());
  ArrayXXf by_scaled = by_mixed;
  for (Index lag = 1; lag <= 2 && lag < width; ++lag) {
    slopes->outputs.middleCols((1 + lag) * width, width - lag) =
        by_mixed.rightCols(width - lag) * scaled.leftCols(width - lag);
    by_scaled.leftCols(width - lag) +=
        by_mixed.rightCols(width - lag) * outputs.middleCols((1 + lag) * width, width - lag);
  }
  slopes->outputs.leftCols(width) = -by_scaled * narrowing;
  slopes->outputs.middleCols(width, width) = -by_scaled * scaled - 1;
  slopes->outputs.rightCols(components) = shares - priors;
  return result;
}

MixtureFit::MixtureFit(const MatrixXd& points, const MatrixXd& data, MatrixXd residuals,
                       const winnow::Host& host, winnow::Random& random)
    : synthetic_(points, data, residuals),
      head_{residuals.cols(), residuals.cols() <= tuning::few_targets
                                  ? tuning::components_of_few
                                  : tuning::components_of_many} {
  const ArrayXXf errors = residuals.cast<float>();
  network_ =
      DensityNetwork(points.cols(), head_.output_count(), head_.first_constants(errors), random);
  const auto head = [&](std::span<const Index> rows, const ArrayXXf& outputs,
                        const ArrayXf& constants, HeadSlopes* slopes) {
    return head_.log_densities(errors(rows, Eigen::indexing::all), outputs, constants, slopes)
        .sum();
  };
  network_.train(points.cast<float>(), head, {points.rows(), tuning::batch_of(points.rows())}, host,
                 random);
}

MatrixXd MixtureFit::log_likelihood(const MatrixXd& data, const MatrixXd& points) const {
  const MatrixXd means = synthetic_.means(points);
  const MatrixXd white = synthetic_.whitened(data);
  const ArrayXXf outputs = network_.outputs(points.cast<float>());
  const ArrayXf& constants = network_.constants();
  MatrixXd table(data.rows(), points.rows());
  for (Index i = 0; i < data.rows(); ++i)
    table.row(i) = head_
                       .log_densities(((-means).rowwise() + white.row(i)).cast<float>(), outputs,
                                      constants, nullptr)
                       .cast<double>();
  return table;
}

}  // namespace densities
