#include "methods/history_matching/implausibility.hpp"

#include <algorithm>

#include "numerics/factor_model.hpp"
#include "numerics/moments.hpp"
#include "numerics/normal.hpp"
#include "numerics/statistics.hpp"

namespace winnow::history_matching {

namespace {

std::vector<std::size_t> used_targets(const ImplausibilityTest& test) {
  std::vector<std::size_t> used = first_indices(test.targets.size());
  std::erase_if(used, [&](std::size_t j) { return !test.adjustments[j].used; });
  return used;
}

double prior_loss_at(const ImplausibilityTest& test, const ImplausibilityTable& table,
                     std::size_t row) {
  return test.prior_loss.space == nullptr ? 0 : test.prior_loss(table.points.row(row));
}

/// The misses of all targets at once, under their joint variance V.
class JointMiss {
 public:
  explicit JointMiss(const ImplausibilityTest& test)
      : test_(test),
        used_(used_targets(test)),
        by_factors_(test.error_correlation.by_factors),
        factor_(by_factors_
                    ? test.error_correlation.values.rows() + test.noise_correlation.values.rows() +
                          test.discrepancy_correlation.values.rows()
                    : used_.size(),
                used_.size()),
        misses_(used_.size()),
        from_emulator_(used_.size()),
        from_noise_(used_.size()),
        from_discrepancy_(used_.size()) {}

  std::size_t size() const { return used_.size(); }

  double multivariate(std::span<const ImplausibilityTerms> point) { return distance(point, 1); }

  double dependence(std::span<const ImplausibilityTerms> point) {
    double sum = distance(point, 1) + log_determinant_;
    for (std::size_t a = 0; a < size(); ++a)
      sum += (by_factors_ ? 0 : 2 * std::log(factor_(a, a))) -
             square(point[used_[a]].implausibility());
    return sum / 2;
  }

  double negative_log_likelihood(std::span<const ImplausibilityTerms> point) {
    constexpr double window = tuning::window_variance_factor;
    const double squared = distance(point, window);
    double log_ratio = log_determinant_;
    double ratio = 1;  // |V| / |W|, a few factors at a time
    for (std::size_t a = 0; a < size(); ++a) {
      const ImplausibilityTerms& one = point[used_[a]];
      const bool two_sided = test_.targets[used_[a]].side == Target::both;
      const double fixed = window * (one.observation + one.discrepancy);
      const double widening =
          1 + (window * one.noise + one.emulator) /
                  (fixed + square(1e-9 * test_.targets[used_[a]].value) + 1e-300);
      ratio *=
          (by_factors_ ? 1 : square(factor_(a, a))) * (two_sided ? std::min(widening, 1e30) : 1);
      if (a % 8 == 7 || a + 1 == size()) log_ratio += std::log(std::exchange(ratio, 1));
    }
    return std::max(0.0, squared + log_ratio) / 2;
  }

 private:
  double distance(std::span<const ImplausibilityTerms> point, double window) {
    const Matrix& errors = test_.error_correlation.values;
    const Matrix& noises = test_.noise_correlation.values;
    const Matrix& discrepancies = test_.discrepancy_correlation.values;
    for (std::size_t a = 0; a < size(); ++a) {
      const ImplausibilityTerms& one = point[used_[a]];
      const double precision = 1 / (window * one.tolerance() + one.emulator + 1e-300);
      misses_[a] = one.miss * std::sqrt(precision);
      from_emulator_[a] = std::sqrt(one.emulator * precision);
      from_noise_[a] = std::sqrt(window * one.noise * precision);
      from_discrepancy_[a] = std::sqrt(window * one.discrepancy * precision);
      if (by_factors_) continue;
      for (std::size_t b = 0; b < a; ++b) {
        factor_(a, b) = errors(used_[a], used_[b]) * from_emulator_[a] * from_emulator_[b] +
                        noises(used_[a], used_[b]) * from_noise_[a] * from_noise_[b];
        if (!discrepancies.empty())
          factor_(a, b) +=
              discrepancies(used_[a], used_[b]) * from_discrepancy_[a] * from_discrepancy_[b];
      }
      factor_(a, a) = 1;
    }
    if (by_factors_) {
      std::size_t row = 0;
      for (const auto& [loadings, shares] : {std::pair{&errors, &from_emulator_},
                                             {&noises, &from_noise_},
                                             {&discrepancies, &from_discrepancy_}}) {
        for (std::size_t k = 0; k < loadings->rows(); ++k, ++row) {
          for (std::size_t a = 0; a < size(); ++a)
            factor_(row, a) = (*loadings)(k, used_[a]) * (*shares)[a];
        }
      }
      const NormalTerms terms = factor_normal(factor_, misses_);
      log_determinant_ = terms.log_determinant;
      return terms.distance;
    }
    cholesky_in_place(factor_);
    solve_lower(factor_, misses_);
    return squared_length(misses_);
  }

  const ImplausibilityTest& test_;
  std::vector<std::size_t> used_;
  bool by_factors_;
  Matrix factor_;  ///< of V as a correlation matrix: Cholesky's, or a row per shared factor
  double log_determinant_ = 0;  ///< with shared factors
  std::vector<double> misses_, from_emulator_, from_noise_, from_discrepancy_;
};

}  // namespace

std::array<double, 3> largest_three(std::span<const ImplausibilityTerms> point) {
  std::array<double, 3> largest{};
  for (const ImplausibilityTerms& own : point) {
    double value = own.implausibility();
    for (double& held : largest) {
      const double lower = std::min(held, value);
      held = std::max(held, value);
      value = lower;
    }
  }
  return largest;
}

ImplausibilityTable ImplausibilityTest::terms_at(const Matrix& points,
                                                 const Prediction& prediction) const {
  ImplausibilityTable result{targets.size(), {}, points};
  result.values.reserve(prediction.mean.rows() * targets.size());
  for (std::size_t i = 0; i < prediction.mean.rows(); ++i) {
    const double widening = extrapolation.widening(points.row(i));
    for (std::size_t j = 0; j < targets.size(); ++j) {
      const TargetAdjustment& term = adjustments[j];
      Belief belief = belief_toward(fit.scale(j), prediction.mean(i, j), prediction.variance(i, j),
                                    prediction.noise(i, j), targets[j].value);
      if (const OutputSupport* support = fit.support(j)) support->allow_for_counting(belief);
      ImplausibilityTerms own{
          belief.mean,
          term.used ? targets[j].miss(belief.mean) : 0,
          targets[j].variance(belief.mean, points.row(i)),
          term.discrepancy,
          widening * term.variance_factor * belief.variance,
          term.fixed_noise >= 0 ? term.fixed_noise : term.noise_factor * belief.noise};
      // What cannot be predicted rules nothing out.
      if (!std::isfinite(own.mean + own.variance()) || !term.covers(points.row(i)))
        own = {std::nan(""), 0, 1};
      result.values.push_back(own);
    }
  }
  return result;
}

ImplausibilityTable ImplausibilityTest::terms_at(const Matrix& points, const Host& host) const {
  ImplausibilityTable all{targets.size(),
                          std::vector<ImplausibilityTerms>(points.rows() * targets.size()), points};
  host.parallel_blocks(points.rows(), prediction_block, [&](std::size_t first, std::size_t count) {
    host.throw_if_cancelled();
    std::ranges::copy(terms_at(points.slice(first, count)).values,
                      &all.values[first * targets.size()]);
  });
  return all;
}

ImplausibilityTable ImplausibilityTest::terms_at(const Matrix& points) const {
  return terms_at(points, fit.predict({points}));
}

std::vector<double> ImplausibilityTest::scores(const ImplausibilityTable& table) const {
  JointMiss joint(*this);
  const auto count = static_cast<double>(joint.size());
  const double quantile =
      cutoffs.multivariate > 0 && count > 0 ? chi_squared_quantile(count, cutoffs.multivariate) : 0;
  std::vector<double> result(table.rows());
  for (std::size_t i = 0; i < result.size(); ++i) {
    const auto point = table.row(i);
    double& score = result[i] = cutoffs.score(largest_three(point));
    if (quantile > 0) score = std::max(score, std::sqrt(joint.multivariate(point) / quantile));
    const double own_miss =
        cutoffs.miss_probability > 0 || cutoffs.cut_allowance > 0 ? miss_probability(point) : 0;
    if (cutoffs.miss_probability > 0)
      score = std::max(score, std::sqrt(own_miss / cutoffs.miss_probability));
    if (cutoffs.likelihood_cut == 0) continue;
    const double limit =
        cutoffs.likelihood_cut +
        cutoffs.cut_allowance * std::max(0.0, 1 - own_miss / tuning::least_miss_cutoff);
    // On this scale it grows about as an implausibility does.
    const double excess =
        (joint.negative_log_likelihood(point) + prior_loss_at(*this, table, i) - limit) /
        (count + 4);
    score = std::max(score, std::sqrt(std::max(0.0, 1 + excess)));
  }
  return result;
}

std::vector<double> ImplausibilityTest::negative_log_likelihoods(
    const ImplausibilityTable& table) const {
  JointMiss joint(*this);
  std::vector<double> losses(table.rows());
  for (std::size_t i = 0; i < losses.size(); ++i)
    losses[i] = joint.negative_log_likelihood(table.row(i)) + prior_loss_at(*this, table, i);
  return losses;
}

std::vector<double> ImplausibilityTest::log_posteriors(const ImplausibilityTable& table) const {
  std::vector<double> logs = dependence_terms(table);
  for (std::size_t i = 0; i < logs.size(); ++i) {
    logs[i] = -logs[i] - prior_loss_at(*this, table, i);
    for (std::size_t j = 0; j < targets.size(); ++j) {
      const ImplausibilityTerms& one = table.row(i)[j];
      const bool two_sided = adjustments[j].used && targets[j].side == Target::both;
      logs[i] -=
          (square(one.implausibility()) + (two_sided ? std::log(one.variance() + 1e-300) : 0)) / 2;
    }
  }
  return logs;
}

std::vector<double> ImplausibilityTest::dependence_terms(const ImplausibilityTable& table) const {
  JointMiss joint(*this);
  return table.each([&](auto point) { return joint.dependence(point); });
}

double ImplausibilityTest::miss_probability(std::span<const ImplausibilityTerms> point) const {
  constexpr double replicates = tuning::assumed_replicates;
  const double well_within = tuning::well_within + (limit - tuning::match_limit);
  double sum = 0;
  for (std::size_t j = 0; j < point.size(); ++j) {
    const ImplausibilityTerms& one = point[j];
    if (!adjustments[j].used || std::isnan(one.mean)) continue;
    const double gap = std::abs(one.mean - targets[j].value);
    const double beyond = targets[j].side != Target::both && one.miss == 0 ? -gap : gap;
    const double tolerance = one.tolerance() - adjustments[j].discrepancy_fall + 1e-300;

    const double variance = tuning::fresh_error_factor * one.emulator + one.noise / replicates +
                            square(well_within * one.noise) / (2 * replicates * tolerance) +
                            tuning::overconfidence_margin * tolerance;
    const double room = (well_within * std::sqrt(tolerance) - beyond) / std::sqrt(variance);
    constexpr double certain = 5;  // sds, beyond which a term is under 3e-7
    if (room < certain) sum -= log_normal_cdf(std::max(room, -1e3));
  }
  return sum;
}

void ImplausibilityTest::fields(Fields& json) {
  const std::size_t count = targets.size();
  json.field("terms", adjustments);
  Reader::require(adjustments.size() == count);
  error_correlation.transfer(json, "error_correlation", "error_factors", count);
  noise_correlation.transfer(json, "noise_correlation", "noise_factors", count);
  if (json.reading() || !discrepancy_correlation.values.empty())
    discrepancy_correlation.transfer(json, "discrepancy_correlation", "discrepancy_factors", count);
  json.named("cutoffs, reach", cutoffs, extrapolation);
}

}  // namespace winnow::history_matching
