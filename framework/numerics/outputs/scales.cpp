#include "numerics/outputs/scales.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/outputs/output_support.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// A constant, then each input, its square and its logarithm, as far as the runs allow.
MatrixXd additive_basis(const Matrix& inputs) {
  const MatrixXd x = to_eigen(inputs);
  const Index d = x.cols();
  const Index kinds = std::clamp<Index>(x.rows() / (4 * d), 1, 3);
  MatrixXd basis(x.rows(), 1 + kinds * d);
  basis.col(0).setOnes();
  basis.middleCols(1, d) = x;
  if (kinds > 1) basis.middleCols(1 + d, d) = (x.array().max(0) + 0.02).log();
  if (kinds > 2) basis.rightCols(d) = x.array().square();
  return basis;
}

}  // namespace

std::string transform_option(const Plugin& plugin) {
  return plugin.text_option("transform", "auto", "scale on which each output is emulated",
                            {"auto", "none", "sqrt", "log", "logit"});
}

std::vector<Scale> candidate_scales(const Training& training, std::size_t output,
                                    const std::string& transform) {
  std::vector<double> values = finite_values(training.runs.outputs.column(output));
  if (values.empty() || transform == "none") return {Scale{}};
  const auto [least, most] = std::ranges::minmax(values);
  const double focus = training.focus.empty() ? std::nan("") : training.focus[output];
  if (least < 0 || least == most || focus < 0) return {Scale{}};
  if (transform == "auto" && are_rare_counts(values)) return {Scale{}};

  // The margin keeps a logarithm finite at 0.
  double margin = 0;
  if (focus > 0) {
    margin = 0.05 * focus;
  } else if (least == 0 || focus == 0) {
    std::erase(values, 0.0);
    margin = 0.1 * quantile_of(values, 0.5);
  }
  std::vector<Scale> scales{{}, {Scale::sqrt}, {Scale::log, -margin}};
  if (most <= 1 && (most > 0.6 || transform == "logit") && !(focus > 1)) {
    const double upper_margin = focus < 1 ? 0.05 * (1 - focus) : most == 1 || focus == 1 ? 0.01 : 0;
    scales.push_back({Scale::logit, -margin, 1 + upper_margin});
  }
  if (most == 100 && !(focus > 100))
    scales.push_back({Scale::logit, -margin, 101});  // a percentage
  if (transform == "auto") return scales;
  const auto named = std::ranges::find(scales, transform, &Scale::name);
  return {named != scales.end() ? *named : Scale{}};
}

double log_jacobian(const Scale& scale, const Matrix& outputs, std::size_t output,
                    std::span<const double> weights) {
  // The square root is infinitely steep at 0, which would win every comparison: a zero counts as
  // the stretch up to the next value.
  double least_positive = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < outputs.rows() && scale.kind == Scale::sqrt; ++i) {
    if (outputs(i, output) > 0) least_positive = std::min(least_positive, outputs(i, output));
  }
  double sum = 0;
  for (std::size_t i = 0; i < outputs.rows(); ++i) {
    double y = outputs(i, output);
    if (!std::isfinite(y)) continue;
    if (scale.kind == Scale::sqrt && y == 0) y = least_positive / 4;
    sum -= (weights.empty() ? 1 : weights[i]) * std::log(scale.slope(y));
  }
  return sum;
}

std::vector<ScaleChoice> choose_scales(const Training& training, const std::string& transform) {
  const Matrix& outputs = training.runs.outputs;
  const MatrixXd basis = additive_basis(training.runs.inputs);
  std::vector<ScaleChoice> choices;
  for (std::size_t j = 0; j < outputs.columns(); ++j) {
    const std::vector<Scale> candidates = candidate_scales(training, j, transform);
    ScaleChoice& choice = choices.emplace_back(
        ScaleChoice{candidates[0],
                    transform == candidates[0].name() ? "as asked" : "the values allow no other"});
    if (candidates.size() == 1) continue;

    const VectorXd y = to_eigen(outputs.column(j));
    VectorXd weights =
        training.weights.empty() ? VectorXd::Ones(y.size()) : to_eigen(training.weights);
    weights = y.array().isFinite().select(weights, 0);
    const MatrixXd weighted = weights.asDiagonal() * basis;
    MatrixXd gram = basis.transpose() * weighted;
    gram.diagonal() *= 1 + 1e-9;
    std::vector<double> losses;
    std::vector<std::vector<double>> own_errors;
    for (const Scale& scale : candidates) {
      const VectorXd t =
          y.unaryExpr([&](double v) { return std::isfinite(v) ? scale.forward(v) : 0; });
      const VectorXd residual =
          t - basis * VectorXd(symmetric_solve(gram, weighted.transpose() * t));
      const double spread = weights.dot(residual.cwiseAbs2()) / weights.sum();
      losses.push_back(weights.sum() / 2 * std::log(spread + 1e-300) -
                       log_jacobian(scale, outputs, j, training.weights));
      std::vector<double>& errors = own_errors.emplace_back();
      for (Index i = 0; i < y.size(); ++i) {
        if (std::isfinite(y[i]))
          errors.push_back(own_moments(scale, t[i] - residual[i], spread).mean - y[i]);
      }
    }
    // This check is skipped if the output has a focus. Errors far from the focus do no harm, and a
    // regression is too rough to judge those near it.
    for (std::size_t k = 1;
         k < losses.size() && (training.focus.empty() || std::isnan(training.focus[j])); ++k) {
      if (errs_clearly_more(own_errors[k], own_errors[0])) losses[k] = HUGE_VAL;
    }
    const std::size_t best = order_of(losses)[0];
    const double gain = losses[0] - losses[best];
    choice = gain > 2 ? ScaleChoice{candidates[best], "a regression's log-likelihood is " +
                                                          std::to_string(std::lround(gain)) +
                                                          " higher than with none"}
                      : ScaleChoice{candidates[0], "no transform fits clearly better"};
  }
  return choices;
}

bool errs_clearly_more(std::span<const double> errors, std::span<const double> others) {
  // Set by trial on the outputs of `scripts/benchmark gauntlet`.
  constexpr double plain_factor = 4, least_factor = 1.02, standard_errors = 2;
  std::vector<double> gaps(errors.size());
  for (std::size_t i = 0; i < gaps.size(); ++i) gaps[i] = square(errors[i]) - square(others[i]);
  const double own = squared_length(errors);
  const double other = squared_length(others);
  return !(own <= plain_factor * other) ||
         (own > least_factor * other &&
          own - other >
              standard_errors * std::sqrt(variance_of(gaps) * static_cast<double>(gaps.size())));
}

void save_scale(const Scale& scale, Writer& writer) {
  writer.put(scale.kind);
  writer.put(scale.lower);
  writer.put(scale.upper);
}

Scale load_scale(Reader& reader) {
  return {reader.get<Scale::Kind>(), reader.get<double>(), reader.get<double>()};
}

}  // namespace winnow
