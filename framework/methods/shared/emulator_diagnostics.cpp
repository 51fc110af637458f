#include "methods/shared/emulator_diagnostics.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "methods/shared/held_out.hpp"
#include "methods/shared/own_units.hpp"
#include "methods/shared/tuning.hpp"
#include "numerics/normal.hpp"
#include "numerics/statistics.hpp"

namespace winnow {
namespace {

/// The errors of the sites' means on the working scale, made independent by the pivoted Cholesky
/// factor of their covariance. Their squares add up to the Mahalanobis distance.
std::vector<double> pivoted_errors(const Fit& fit, std::size_t output, const Sites& sites,
                                   const Runs& runs, const Prediction& prediction) {
  const std::vector<Replicates> working = collapse(sites, runs.outputs, output, fit.scale(output));
  std::vector<std::size_t> used = first_indices(sites.size());
  std::erase_if(used, [&](std::size_t i) { return working[i].count == 0; });
  used.resize(std::min(used.size(), shared_tuning::most_joint_points));
  Matrix covariance =
      fit.covariance(output, sites.points.select(used)).value_or(Matrix(used.size(), used.size()));
  std::vector<double> errors;
  for (std::size_t a = 0; a < used.size(); ++a) {
    const std::size_t i = used[a];
    errors.push_back(working[i].mean - prediction.mean(i, output));
    covariance(a, a) =
        prediction.variance(i, output) + prediction.noise(i, output) / working[i].count;
  }
  whiten_with_pivoting(std::move(covariance), errors);
  std::vector<double> by_site(sites.size(), std::nan(""));
  for (std::size_t a = 0; a < used.size(); ++a) by_site[used[a]] = errors[a];
  return by_site;
}

std::pair<Verdict, std::string> judge(const OutputValidation& output) {
  if (!output.leave_one_out) return {Verdict::failed, "it could not be fitted"};
  const ErrorMeasures& own = *output.leave_one_out;
  if (own.rmse == 0) return {Verdict::good, "it predicts every run exactly"};
  for (const auto& [measures, name] :
       {std::pair{output.leave_one_out, "left-out"}, {output.held_out, "held-out"}}) {
    if (!measures) continue;
    const auto points = static_cast<double>(measures->points);
    if (proportion_interval(measures->coverage * points, points).second <
        shared_tuning::least_coverage) {
      return {Verdict::overconfident, fmt::format("its 95% intervals cover only {:.0f}% of {} runs",
                                                  100 * measures->coverage, name)};
    }
  }
  const double explained = std::isnan(own.explained) ? 1 : own.explained;
  const std::string reason =
      fmt::format("it explains {:.{}f}% of the variance that is not noise",
                  std::floor(1000 * std::max(explained, 0.0)) / 10, explained > 0.99 ? 1 : 0);
  if (own.points < shared_tuning::least_judged_points)
    return {Verdict::unchecked, "there are too few points to judge it"};
  return {explained >= shared_tuning::least_explained ? Verdict::good : Verdict::imprecise, reason};
}

}  // namespace

void EmulatorDiagnostics::leave_one_out(const Fit& fit, const Training& training,
                                        const Host& host) {
  const Matrix points = Sites(training.runs.inputs).points;
  compare(false, fit, training.runs, predict_held_out(fit, training, points, host));
}

void EmulatorDiagnostics::held_out(const Fit& fit, const Runs& runs, const Host& host) {
  compare(true, fit, runs, predict_all(fit, {Sites(runs.inputs).points}, host));
}

void EmulatorDiagnostics::compare(bool held_out, const Fit& fit, const Runs& runs,
                                  const Prediction& prediction) {
  const Sites sites(runs.inputs);
  const Prediction own = in_own_units(prediction, fit);
  for (std::size_t j = 0; j < outputs_.size(); ++j) {
    const std::vector<Replicates> observed = collapse(sites, runs.outputs, j);
    std::vector<double> pivoted = held_out ? pivoted_errors(fit, j, sites, runs, prediction)
                                           : std::vector(sites.size(), std::nan(""));
    std::vector<double> values;
    std::vector<double> squares;
    std::vector<double> covered;
    std::vector<double> noises;
    std::vector<double> standardised;
    for (std::size_t i = 0; i < sites.size(); ++i) {
      if (observed[i].count == 0 || !std::isfinite(own.mean(i, j))) continue;
      const double rounding = square(1e-12 * own.mean(i, j)) + 1e-300;
      for (const std::size_t row : sites.runs[i]) {
        if (std::isnan(runs.outputs(row, j))) continue;
        values.push_back(runs.outputs(row, j));
        squares.push_back(square(values.back() - own.mean(i, j)));
        covered.push_back(squares.back() <= square(shared_tuning::z_95) *
                                                    (own.variance(i, j) + own.noise(i, j)) +
                                                rounding
                              ? 1
                              : 0);
        noises.push_back(own.noise(i, j));
      }
      const double sd =
          std::sqrt(own.variance(i, j) + own.noise(i, j) / observed[i].count + rounding);
      const double error = (observed[i].mean - own.mean(i, j)) / sd;
      standardised.push_back(square(error));
      table_.values.add_row(
          std::array{observed[i].count, observed[i].mean, own.mean(i, j), sd, error, pivoted[i]});
      table_.labels.push_back({outputs_[j], held_out ? "held_out" : "leave_one_out"});
    }
    if (values.empty()) continue;

    const double signal = variance_of(values) - mean_of(noises);
    const double explained = 1 - std::max(0.0, mean_of(squares) - mean_of(noises)) / signal;
    ErrorMeasures& measures =
        (held_out ? measures_[j].held_out : measures_[j].leave_one_out)
            .emplace(ErrorMeasures{standardised.size(), std::sqrt(mean_of(squares)),
                                   signal > shared_tuning::least_signal * variance_of(values)
                                       ? explained
                                       : std::nan(""),
                                   mean_of(covered), std::sqrt(mean_of(standardised))});
    measures.signal = signal;
    measures.excess = mean_of(squares) - mean_of(noises);
    measures.variance = variance_of(values);
    std::erase_if(pivoted, [](double error) { return std::isnan(error); });
    if (pivoted.empty()) continue;
    const auto degrees = static_cast<double>(pivoted.size());
    measures.joint = {squared_length(pivoted),
                      degrees,
                      {chi_squared_quantile(degrees, 0.025), chi_squared_quantile(degrees, 0.975)}};
  }
}

OutputValidation EmulatorDiagnostics::verdict_on(std::span<const std::size_t> outputs) const {
  OutputValidation whole;
  for (const auto kind : {&OutputValidation::leave_one_out, &OutputValidation::held_out}) {
    ErrorMeasures sum;
    double count = 0;
    for (const std::size_t j : outputs) {
      const std::optional<ErrorMeasures>& one = measures_[j].*kind;
      // A time that never varies would flatter the coverage.
      if (!one || (one->variance == 0 && (count > 0 || j != outputs.back()))) continue;
      const auto weight = static_cast<double>(one->points);
      count += weight;
      sum.points = std::max(sum.points, one->points);
      sum.rmse += weight * square(one->rmse);
      sum.standardised_rms += weight * square(one->standardised_rms);
      for (const auto part : {&ErrorMeasures::coverage, &ErrorMeasures::signal,
                              &ErrorMeasures::excess, &ErrorMeasures::variance})
        sum.*part += weight * (*one).*part;
    }
    if (count == 0) continue;
    sum.rmse = std::sqrt(sum.rmse / count);
    sum.standardised_rms = std::sqrt(sum.standardised_rms / count);
    sum.coverage /= count;
    sum.explained = sum.signal > shared_tuning::least_signal * sum.variance
                        ? 1 - std::max(0.0, sum.excess) / sum.signal
                        : std::nan("");
    whole.*kind = sum;
  }
  std::tie(whole.verdict, whole.reason) = judge(whole);
  return whole;
}

ByName<OutputValidation> EmulatorDiagnostics::verdicts() const {
  ByName<OutputValidation> all;
  for (std::size_t j = 0; j < outputs_.size(); ++j) {
    OutputValidation& one = all.emplace_back(outputs_[j], measures_[j]).second;
    std::tie(one.verdict, one.reason) = judge(one);
  }
  return all;
}

}  // namespace winnow
