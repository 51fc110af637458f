#include "methods/history_matching/region/implausibility.hpp"

#include <algorithm>

#include "methods/history_matching/region/joint_miss.hpp"
#include "numerics/outputs/moments.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {

namespace {

/// Computes ImplausibilityTest::negative_log_likelihoods for the given rows only.
std::vector<double> losses_at(const ImplausibilityTest& test, const ImplausibilityTable& table,
                              std::span<const std::size_t> rows) {
  constexpr double window = tuning::window_variance_factor;
  const std::vector<NormalTerms> joint = joint_misses(test, table, rows, window);
  std::vector<std::size_t> two_sided = used_targets(test);
  std::erase_if(two_sided, [&](std::size_t j) { return test.targets[j].side != Target::both; });
  std::vector<double> losses(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    double log_ratio = joint[i].log_determinant;
    double ratio = 1;  // |V| / |W|, a few factors at a time
    for (const std::size_t j : two_sided) {
      const ImplausibilityTerms& one = table.row(rows[i])[j];
      const double fixed = window * (one.observation + one.discrepancy) +
                           square(1e-9 * test.targets[j].value) + 1e-300;
      ratio *= std::min(1 + (window * one.noise + one.emulator) / fixed, 1e30);
      if (ratio > 1e250) log_ratio += std::log(std::exchange(ratio, 1));
    }
    losses[i] = std::max(0.0, joint[i].distance + log_ratio + std::log(ratio)) / 2 +
                test.prior_loss(table.points, rows[i]);
  }
  return losses;
}

void keep_largest(std::array<double, 3>& largest, double value) {
  for (double& held : largest) {
    const double lower = std::min(held, value);
    held = std::max(held, value);
    value = lower;
  }
}

/// Writes the terms of the `chosen` targets into the given rows of the table. Row k of `prediction`
/// belongs to `rows[k]`.
void fill_terms(const ImplausibilityTest& test, std::span<const std::size_t> chosen,
                std::span<const std::size_t> rows, const Prediction& prediction,
                ImplausibilityTable& table) {
  std::vector<double> widenings(rows.size());
  std::ranges::transform(rows, widenings.begin(), [&](std::size_t row) {
    return test.extrapolation.widening(table.points.row(row));
  });
  for (const std::size_t j : chosen) {
    const TargetAdjustment& term = test.adjustments[j];
    const Target& target = test.targets[j];
    const BeliefToward toward(test.fit.scale(j), target.value);
    const OutputSupport* const support = test.fit.support(j);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const std::span<const double> point = table.points.row(rows[k]);
      Belief belief =
          toward(prediction.mean(k, j), prediction.variance(k, j), prediction.noise(k, j));
      if (support != nullptr) support->allow_for_counting(belief);
      const ImplausibilityTerms own{
          belief.mean,
          term.used ? target.miss(belief.mean) : 0,
          target.variance(belief.mean, point),
          term.discrepancy,
          widenings[k] * term.variance_factor * belief.variance,
          term.fixed_noise >= 0 ? term.fixed_noise : term.noise_factor * belief.noise};
      // What cannot be predicted rules nothing out.
      table.values[rows[k] * table.targets + j] =
          std::isfinite(own.mean + own.variance()) && term.covers(point)
              ? own
              : ImplausibilityTerms{std::nan(""), 0, 1};
    }
  }
}

}  // namespace

std::array<double, 3> largest_three(std::span<const ImplausibilityTerms> point) {
  std::array<double, 3> largest{};
  // Squares spare the roots, and a test of each against the third would mostly be mispredicted.
  for (const ImplausibilityTerms& own : point)
    keep_largest(largest, square(own.miss) / (own.variance() + 1e-300));
  for (double& value : largest) value = std::sqrt(std::min(value, 1e300));
  return largest;
}

ImplausibilityTable ImplausibilityTable::select(std::span<const std::size_t> chosen) const {
  ImplausibilityTable part{targets, {}, points.select(chosen)};
  part.values.reserve(chosen.size() * targets);
  for (const std::size_t i : chosen)
    part.values.insert(part.values.end(), row(i).begin(), row(i).end());
  return part;
}

ImplausibilityTable ImplausibilityTest::terms_at(const Matrix& points,
                                                 const Prediction& prediction) const {
  ImplausibilityTable table = ImplausibilityTable::blank(points, targets.size());
  fill_terms(*this, first_indices(targets.size()), first_indices(points.rows()), prediction, table);
  return table;
}

ImplausibilityTable ImplausibilityTest::terms_up_to(const Matrix& points, double ceiling) const {
  if (ruling_order.size() < 2 || !fit.predicts_outputs_apart() || ceiling > tuning::no_ceiling)
    return terms_at(points);
  ImplausibilityTable table = ImplausibilityTable::blank(points, targets.size());
  std::vector<std::array<double, 3>> largest(points.rows());
  std::vector<std::size_t> left = first_indices(points.rows());
  // The groups of targets double in size, since each call to the emulator has a fixed cost.
  for (std::size_t done = 0; done < targets.size() && !left.empty();) {
    const std::span group =
        std::span(ruling_order)
            .subspan(done, std::clamp<std::size_t>(done, 1, targets.size() - done));
    done += group.size();
    Query query{points.select(left), true, std::vector<std::uint8_t>(fit.outputs())};
    for (const std::size_t j : group) query.wanted[j] = 1;
    fill_terms(*this, group, left, fit.predict(query), table);
    for (const std::size_t i : left) {
      for (const std::size_t j : group) keep_largest(largest[i], table.row(i)[j].implausibility());
    }
    std::erase_if(left, [&](std::size_t i) { return cutoffs.score(largest[i]) > ceiling; });
  }
  return table;
}

void ImplausibilityTest::order_targets(const ImplausibilityTable& table) {
  std::vector<std::size_t> rest = first_indices(targets.size());
  std::vector<std::size_t> left = first_indices(table.rows());
  ruling_order.clear();
  while (!rest.empty()) {
    const auto rules_out = [&](std::size_t j) {
      return [&table, j, cutoff = limit](std::size_t i) {
        return table.row(i)[j].implausibility() > cutoff;
      };
    };
    const std::size_t best = std::ranges::max(
        rest, {}, [&](std::size_t j) { return std::ranges::count_if(left, rules_out(j)); });
    if (std::erase_if(left, rules_out(best)) == 0) break;
    ruling_order.push_back(best);
    std::erase(rest, best);
  }
  ruling_order.insert(ruling_order.end(), rest.begin(), rest.end());
}

ImplausibilityTable ImplausibilityTest::terms_at(const Matrix& points, const Host& host) const {
  ImplausibilityTable all = ImplausibilityTable::blank(points, targets.size());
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

std::vector<double> ImplausibilityTest::scores(const ImplausibilityTable& table,
                                               double ceiling) const {
  std::vector<double> result =
      table.each([&](auto point) { return cutoffs.score(largest_three(point)); });
  std::vector<std::size_t> left = first_indices(result.size());
  const auto drop_high = [&] {
    std::erase_if(left, [&](std::size_t i) { return result[i] > ceiling; });
  };
  const auto raise = [&](std::size_t i, double squared) {
    result[i] = std::max(result[i], std::sqrt(std::max(0.0, squared)));
  };
  drop_high();
  const auto count = static_cast<double>(used_targets(*this).size());
  if (cutoffs.multivariate > 0 && count > 0) {
    const double quantile = chi_squared_quantile(count, cutoffs.multivariate);
    const std::vector<NormalTerms> joint = joint_misses(*this, table, left, 1);
    for (std::size_t k = 0; k < left.size(); ++k) raise(left[k], joint[k].distance / quantile);
  }
  std::vector<double> misses(result.size());
  for (const std::size_t i : left) {
    if (cutoffs.miss_score > 0 || cutoffs.cut_allowance > 0) misses[i] = miss_score(table.row(i));
    if (cutoffs.miss_score > 0) raise(i, misses[i] / cutoffs.miss_score);
  }
  if (cutoffs.likelihood_cut == 0) return result;
  drop_high();
  const std::vector<double> losses = losses_at(*this, table, left);
  for (std::size_t k = 0; k < left.size(); ++k) {
    const double cut =
        cutoffs.likelihood_cut +
        cutoffs.cut_allowance * std::max(0.0, 1 - misses[left[k]] / tuning::least_miss_cutoff);
    // The divisor makes this score grow at about the same rate as an implausibility.
    raise(left[k], 1 + (losses[k] - cut) / (count + 4));
  }
  return result;
}

std::vector<double> ImplausibilityTest::negative_log_likelihoods(
    const ImplausibilityTable& table) const {
  return losses_at(*this, table, first_indices(table.rows()));
}

void ImplausibilityTest::fields(Fields& json) {
  const std::size_t count = targets.size();
  json.field("terms", adjustments);
  Reader::require(adjustments.size() == count);
  error_correlation.transfer(json, "error_correlation", "error_factors", count);
  noise_correlation.transfer(json, "noise_correlation", "noise_factors", count);
  if (json.reading() || !discrepancy_correlation.values.empty())
    discrepancy_correlation.transfer(json, "discrepancy_correlation", "discrepancy_factors", count);
  json.named("cutoffs, reach, ruling_order, joint_misses", cutoffs, extrapolation, ruling_order,
             misses_together);
  Reader::require(ruling_order.empty() ||
                  std::ranges::is_permutation(ruling_order, first_indices(count)));
}

}  // namespace winnow::history_matching
