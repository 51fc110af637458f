#include "methods/matching/wave_test.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "numerics/moments.hpp"
#include "numerics/normal.hpp"
#include "numerics/statistics.hpp"

namespace winnow::matching {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TargetTerms, used, discrepancy, variance_factor, noise_factor,
                                   fixed_noise)

namespace {

double multivariate_measure(const WaveTest& test, std::span<const Mismatch> point,
                            std::span<const std::size_t> used) {
  Matrix correlation(used.size(), used.size());
  std::vector<double> misses;
  std::vector<std::array<double, 2>> shares;  // of the sd, from the emulator and from the noise
  for (const std::size_t j : used) {
    const double variance = point[j].variance() + 1e-300;
    const std::size_t a = misses.size();
    misses.push_back(point[j].miss / std::sqrt(variance));
    shares.push_back(
        {std::sqrt(point[j].emulator / variance), std::sqrt(point[j].noise / variance)});
    for (std::size_t b = 0; b < a; ++b) {
      correlation(a, b) = test.error_correlation(j, used[b]) * shares[a][0] * shares[b][0] +
                          test.noise_correlation(j, used[b]) * shares[a][1] * shares[b][1];
    }
    correlation(a, a) = 1;
  }
  cholesky_in_place(correlation);
  solve_lower(correlation, misses);
  return squared_length(misses);
}

}  // namespace

std::array<double, 3> largest_three(std::span<const Mismatch> point) {
  std::array<double, 3> largest{};
  for (const Mismatch& mismatch : point) {
    double value = mismatch.implausibility();
    for (double& held : largest) {
      const double lower = std::min(held, value);
      held = std::max(held, value);
      value = lower;
    }
  }
  return largest;
}

Mismatches WaveTest::mismatches(const Prediction& prediction) const {
  Mismatches result{targets.size()};
  result.values.reserve(prediction.mean.rows() * targets.size());
  for (std::size_t i = 0; i < prediction.mean.rows(); ++i) {
    for (std::size_t j = 0; j < targets.size(); ++j) {
      const TargetTerms& term = terms[j];
      const Belief belief =
          belief_toward(fit.scale(j), prediction.mean(i, j), prediction.variance(i, j),
                        prediction.noise(i, j), targets[j].value);
      Mismatch mismatch{
          belief.mean,
          term.used ? targets[j].miss(belief.mean) : 0,
          square(targets[j].sd),
          term.discrepancy,
          term.variance_factor * belief.variance,
          term.fixed_noise >= 0 ? term.fixed_noise : term.noise_factor * belief.noise};
      // What cannot be predicted rules nothing out.
      if (!std::isfinite(mismatch.mean + mismatch.variance())) mismatch = {std::nan(""), 0, 1};
      result.values.push_back(mismatch);
    }
  }
  return result;
}

Mismatches WaveTest::mismatches(const Matrix& points, const Host& host) const {
  return mismatches(predict_all(fit, {points}, host));
}

std::vector<double> WaveTest::scores(const Mismatches& mismatches) const {
  std::vector<std::size_t> used = first_indices(targets.size());
  std::erase_if(used, [&](std::size_t j) { return !terms[j].used; });
  const bool joint = cutoffs.multivariate > 0 && !used.empty();
  const double quantile =
      joint ? chi_squared_quantile(static_cast<double>(used.size()), cutoffs.multivariate) : 0;
  std::vector<double> result(mismatches.rows());
  for (std::size_t i = 0; i < result.size(); ++i) {
    const std::array largest = largest_three(mismatches.row(i));
    for (std::size_t k = 0; k < largest.size(); ++k) {
      if (cutoffs.ranked[k] > 0) result[i] = std::max(result[i], largest[k] / cutoffs.ranked[k]);
    }
    if (!joint) continue;
    const double measure = multivariate_measure(*this, mismatches.row(i), used);
    result[i] = std::max(result[i], std::sqrt(measure / quantile));
  }
  return result;
}

Json WaveTest::to_json() const {
  return {{"terms", nlohmann::json(terms)},
          {"error_correlation", error_correlation.values()},
          {"noise_correlation", noise_correlation.values()},
          {"cutoffs", cutoffs.ranked},
          {"multivariate", cutoffs.multivariate}};
}

void WaveTest::read_json(const Json& json) {
  const auto square_table = [&](const char* key) {
    const std::vector<double> values = json.at(key);
    Reader::require(values.size() == targets.size() * targets.size());
    return Matrix::copy_of(values.data(), targets.size(), targets.size());
  };
  terms = nlohmann::json(json.at("terms")).get<std::vector<TargetTerms>>();
  Reader::require(terms.size() == targets.size());
  error_correlation = square_table("error_correlation");
  noise_correlation = square_table("noise_correlation");
  cutoffs = {json.at("cutoffs"), json.at("multivariate")};
}

}  // namespace winnow::matching
