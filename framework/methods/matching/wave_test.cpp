#include "methods/matching/wave_test.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "numerics/moments.hpp"
#include "numerics/normal.hpp"
#include "numerics/statistics.hpp"

namespace winnow::matching {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(TargetTerms, used, discrepancy, variance_factor,
                                                noise_factor, fixed_noise, discrepancy_fall)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Reach, centres, variances, edge)

namespace {

std::vector<std::size_t> used_targets(const WaveTest& test) {
  std::vector<std::size_t> used = first_indices(test.targets.size());
  std::erase_if(used, [&](std::size_t j) { return !test.terms[j].used; });
  return used;
}

/// The misses of all targets at once, under their joint variance V.
class JointMiss {
 public:
  explicit JointMiss(const WaveTest& test)
      : test_(test),
        used_(used_targets(test)),
        factor_(used_.size(), used_.size()),
        misses_(used_.size()),
        from_emulator_(used_.size()),
        from_noise_(used_.size()) {}

  std::size_t size() const { return used_.size(); }

  double multivariate(std::span<const Mismatch> point) { return distance(point, 1); }

  double surprise(std::span<const Mismatch> point) {
    constexpr double window = 3;
    const double squared = distance(point, window);
    double log_ratio = 0;
    double ratio = 1;  // |V| / |W|, a few factors at a time
    for (std::size_t a = 0; a < size(); ++a) {
      const Mismatch& one = point[used_[a]];
      const bool two_sided = test_.targets[used_[a]].side == Target::both;
      const double fixed = window * (one.observation + one.discrepancy);
      const double widening =
          1 + (window * one.noise + one.emulator) /
                  (fixed + square(1e-9 * test_.targets[used_[a]].value) + 1e-300);
      ratio *= square(factor_(a, a)) * (two_sided ? std::min(widening, 1e30) : 1);
      if (a % 8 == 7 || a + 1 == size()) log_ratio += std::log(std::exchange(ratio, 1));
    }
    return std::max(0.0, squared + log_ratio) / 2;
  }

 private:
  double distance(std::span<const Mismatch> point, double window) {
    for (std::size_t a = 0; a < size(); ++a) {
      const Mismatch& one = point[used_[a]];
      const double precision = 1 / (window * one.tolerance() + one.emulator + 1e-300);
      misses_[a] = one.miss * std::sqrt(precision);
      from_emulator_[a] = std::sqrt(one.emulator * precision);
      from_noise_[a] = std::sqrt(window * one.noise * precision);
      for (std::size_t b = 0; b < a; ++b) {
        factor_(a, b) =
            test_.error_correlation(used_[a], used_[b]) * from_emulator_[a] * from_emulator_[b] +
            test_.noise_correlation(used_[a], used_[b]) * from_noise_[a] * from_noise_[b];
      }
      factor_(a, a) = 1;
    }
    cholesky_in_place(factor_);
    solve_lower(factor_, misses_);
    return squared_length(misses_);
  }

  const WaveTest& test_;
  std::vector<std::size_t> used_;
  Matrix factor_;  ///< of V as a correlation matrix
  std::vector<double> misses_, from_emulator_, from_noise_;
};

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

Mismatches WaveTest::mismatches(const Matrix& points, const Prediction& prediction) const {
  Mismatches result{targets.size()};
  result.values.reserve(prediction.mean.rows() * targets.size());
  for (std::size_t i = 0; i < prediction.mean.rows(); ++i) {
    const double widening = reach.widening(points.row(i));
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
          widening * term.variance_factor * belief.variance,
          term.fixed_noise >= 0 ? term.fixed_noise : term.noise_factor * belief.noise};
      // What cannot be predicted rules nothing out.
      if (!std::isfinite(mismatch.mean + mismatch.variance())) mismatch = {std::nan(""), 0, 1};
      result.values.push_back(mismatch);
    }
  }
  return result;
}

Mismatches WaveTest::mismatches(const Matrix& points, const Host& host) const {
  return mismatches(points, predict_all(fit, {points}, host));
}

Mismatches WaveTest::mismatches(const Matrix& points) const {
  return mismatches(points, fit.predict({points}));
}

std::vector<double> WaveTest::scores(const Mismatches& mismatches) const {
  JointMiss joint(*this);
  const auto count = static_cast<double>(joint.size());
  const double quantile =
      cutoffs.multivariate > 0 && count > 0 ? chi_squared_quantile(count, cutoffs.multivariate) : 0;
  std::vector<double> result(mismatches.rows());
  for (std::size_t i = 0; i < result.size(); ++i) {
    const auto point = mismatches.row(i);
    double& score = result[i] = cutoffs.score(largest_three(point));
    if (quantile > 0) score = std::max(score, std::sqrt(joint.multivariate(point) / quantile));
    const double own_risk = cutoffs.risk > 0 || cutoffs.relief > 0 ? risk(point) : 0;
    if (cutoffs.risk > 0) score = std::max(score, std::sqrt(own_risk / cutoffs.risk));
    if (cutoffs.surprise == 0) continue;
    const double limit = cutoffs.surprise + cutoffs.relief * std::max(0.0, 1 - own_risk / 2);
    // On this scale it grows about as an implausibility does.
    const double excess = (joint.surprise(point) - limit) / (count + 4);
    score = std::max(score, std::sqrt(std::max(0.0, 1 + excess)));
  }
  return result;
}

std::vector<double> WaveTest::surprises(const Mismatches& mismatches) const {
  JointMiss joint(*this);
  return mismatches.each([&](auto point) { return joint.surprise(point); });
}

double WaveTest::risk(std::span<const Mismatch> point) const {
  constexpr double well_within = 2.25;
  constexpr double replicates = 30;
  double sum = 0;
  for (std::size_t j = 0; j < point.size(); ++j) {
    const Mismatch& one = point[j];
    if (!terms[j].used || std::isnan(one.mean)) continue;
    const double gap = std::abs(one.mean - targets[j].value);
    const double beyond = targets[j].side != Target::both && one.miss == 0 ? -gap : gap;
    const double tolerance = one.tolerance() - terms[j].discrepancy_fall + 1e-300;
    // The last term is a margin for an emulator that is too sure of itself.
    const double variance = fresh_error_factor * one.emulator + one.noise / replicates +
                            square(well_within * one.noise) / (2 * replicates * tolerance) +
                            0.02 * tolerance;
    const double room = (well_within * std::sqrt(tolerance) - beyond) / std::sqrt(variance);
    if (room < 5) sum -= log_normal_cdf(std::max(room, -1e3));
  }
  return sum;
}

Json WaveTest::to_json() const {
  return {{"terms", nlohmann::json(terms)},
          {"error_correlation", error_correlation.values()},
          {"noise_correlation", noise_correlation.values()},
          {"cutoffs", cutoffs.to_json()},
          {"reach", nlohmann::json(reach)}};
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
  cutoffs = Cutoffs::from_json(json.at("cutoffs"));
  reach = nlohmann::json(json.at("reach")).get<Reach>();
}

}  // namespace winnow::matching
