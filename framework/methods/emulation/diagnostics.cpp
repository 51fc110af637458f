#include "methods/emulation/diagnostics.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "methods/emulation/beliefs.hpp"
#include "methods/held_out.hpp"
#include "numerics/normal.hpp"
#include "numerics/statistics.hpp"

namespace winnow::emulation {
namespace {

/// The errors of the sites' means on the working scale, made independent by the pivoted Cholesky
/// factor of their covariance. Their squares add up to the Mahalanobis distance.
std::vector<double> pivoted_errors(const Fit& fit, std::size_t output, const Sites& sites,
                                   const Runs& runs, const Prediction& prediction) {
  constexpr std::size_t most_points = 500;
  const std::vector<Replicates> working = collapse(sites, runs.outputs, output, fit.scale(output));
  std::vector<std::size_t> used = first_indices(sites.size());
  std::erase_if(used, [&](std::size_t i) { return working[i].count == 0; });
  used.resize(std::min(used.size(), most_points));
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

std::pair<const char*, std::string> judge(const Json& output) {
  if (!output.contains("leave_one_out")) return {"failed", "it could not be fitted"};
  const Json& own = output["leave_one_out"];
  if (own["rmse"] == 0) return {"good", "it predicts every run exactly"};
  for (const auto& [kind, name] :
       {std::pair{"leave_one_out", "left-out"}, {"held_out", "held-out"}}) {
    if (!output.contains(kind)) continue;
    const double coverage = output[kind]["coverage"];
    const double points = output[kind]["points"];
    if (proportion_interval(coverage * points, points).second < 0.9) {
      return {"overconfident",
              fmt::format("its 95% intervals cover only {:.0f}% of {} runs", 100 * coverage, name)};
    }
  }
  const double explained = own["explained"].is_null() ? 1 : own["explained"].get<double>();
  const std::string reason =
      fmt::format("it explains {:.{}f}% of the variance that is not noise",
                  std::floor(1000 * std::max(explained, 0.0)) / 10, explained > 0.99 ? 1 : 0);
  if (own["points"] < 10) return {"unchecked", "there are too few points to judge it"};
  return {explained >= 0.9 ? "good" : "imprecise", reason};
}

}  // namespace

void Diagnostics::leave_one_out(const Fit& fit, const Training& training, const Host& host) {
  const Matrix points = Sites(training.runs.inputs).points;
  compare("leave_one_out", fit, training.runs, predict_held_out(fit, training, points, host),
          false);
}

void Diagnostics::held_out(const Fit& fit, const Runs& runs, const Host& host) {
  compare("held_out", fit, runs, predict_all(fit, {Sites(runs.inputs).points}, host), true);
}

void Diagnostics::compare(const char* kind, const Fit& fit, const Runs& runs,
                          const Prediction& prediction, bool jointly) {
  const Sites sites(runs.inputs);
  const Prediction own = in_own_units(prediction, fit);
  for (std::size_t j = 0; j < outputs_.size(); ++j) {
    const std::vector<Replicates> observed = collapse(sites, runs.outputs, j);
    std::vector<double> pivoted = jointly ? pivoted_errors(fit, j, sites, runs, prediction)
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
        covered.push_back(
            squares.back() <= square(1.959964) * (own.variance(i, j) + own.noise(i, j)) + rounding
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
      table_.labels.push_back({outputs_[j], kind});
    }
    if (values.empty()) continue;
    // Where noise is nearly all there is, there is nothing to explain.
    const double signal = variance_of(values) - mean_of(noises);
    const double explained = 1 - std::max(0.0, mean_of(squares) - mean_of(noises)) / signal;
    Json& facts = facts_[outputs_[j]][kind] = {
        {"points", standardised.size()},
        {"rmse", std::sqrt(mean_of(squares))},
        {"explained", signal > 0.1 * variance_of(values) ? Json(explained) : Json()},
        {"coverage", mean_of(covered)},
        {"standardised_rms", std::sqrt(mean_of(standardised))}};
    std::erase_if(pivoted, [](double error) { return std::isnan(error); });
    if (pivoted.empty()) continue;
    const auto degrees = static_cast<double>(pivoted.size());
    facts["mahalanobis"] = squared_length(pivoted);
    facts["mahalanobis_expected"] = degrees;
    facts["mahalanobis_interval"] = {chi_squared_quantile(degrees, 0.025),
                                     chi_squared_quantile(degrees, 0.975)};
  }
}

Json Diagnostics::facts() const {
  Json all = Json::object();
  for (const std::string& name : outputs_) {
    const Json measures = facts_.value(name, Json::object());
    const auto [verdict, reason] = judge(measures);
    all[name] = {{"verdict", verdict}, {"reason", reason}};
    all[name].update(measures);
  }
  return all;
}

}  // namespace winnow::emulation
