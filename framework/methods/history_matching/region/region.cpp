#include "methods/history_matching/region/region.hpp"

#include <algorithm>

#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {

void Region::raise_scores(const Matrix& points, std::size_t tests, double ceiling,
                          std::span<double> scores) const {
  std::vector<std::size_t> left = first_indices(points.rows());
  // The points that are left are gathered for each test, since emulators are quickest on full
  // blocks.
  const auto raise = [&](const auto& values) {
    std::erase_if(left, [&](std::size_t i) { return scores[i] > std::min(ceiling, infeasible); });
    const std::vector<double> own = by_block(points.select(left), values);
    for (std::size_t k = 0; k < left.size(); ++k)
      scores[left[k]] = std::max(own[k], scores[left[k]]);
  };
  if (failures || !space_->constraints().empty())
    raise([&](const Matrix& block) { return infeasibilities(block); });
  // The newest test rules out the most, so the others see few points.
  for (std::size_t m = tests; m-- > 0;) {
    const ImplausibilityTest& test = members[m].test;
    const double own_ceiling = ceiling * members[m].leniency;
    raise([&](const Matrix& block) {
      std::vector<double> own = test.scores(test.terms_up_to(block, own_ceiling), own_ceiling);
      for (double& score : own) score = std::min(score / members[m].leniency, infeasible);
      return own;
    });
  }
}

std::vector<double> Region::infeasibilities(const Matrix& points) const {
  const std::vector<double> violation = space_->violation(points);
  const std::vector<double> failing = failures ? failures->depth(points) : std::vector<double>();
  std::vector<double> scores(points.rows());
  for (std::size_t i = 0; i < points.rows(); ++i) {
    if (failures && failing[i] > 0) scores[i] = infeasible * (1.01 + failing[i]);
    if (violation[i] > 0) scores[i] = infeasible * (2 + 1e6 * violation[i]);
  }
  return scores;
}

std::vector<double> Region::unless_ruled_out(const Matrix& points, double level,
                                             std::vector<double> values, double ceiling) const {
  const std::vector<std::size_t> left = indices_where(
      values.size(), [&](std::size_t i) { return values[i] <= ceiling && values[i] < HUGE_VAL; });
  std::vector<double> scores(left.size());
  raise_scores(points.select(left), members.size() - 1, level, scores);
  for (std::size_t k = 0; k < left.size(); ++k) {
    if (scores[k] > level) values[left[k]] = HUGE_VAL;
  }
  return values;
}

std::vector<double> Region::by_block(
    const Matrix& points, const std::function<std::vector<double>(const Matrix&)>& values) const {
  std::vector<double> result(points.rows());
  host_.parallel_blocks(points.rows(), prediction_block / 4,
                        [&](std::size_t first, std::size_t count) {
                          host_.throw_if_cancelled();
                          Matrix block = points.slice(first, count);
                          for (std::size_t i = 0; i < count; ++i) space_->snap(block.row(i));
                          std::ranges::copy(values(block), &result[first]);
                        });
  return result;
}

std::vector<double> Region::scores(const Matrix& points, double ceiling) const {
  std::vector<double> scores(points.rows());
  raise_scores(points, members.size(), ceiling, scores);
  return scores;
}

std::vector<double> Region::where_within(double level, const Matrix& points,
                                         const Measure& values) const {
  const auto by_newest = [&](const Matrix& block) {
    const ImplausibilityTable table = newest().terms_up_to(block, level);
    std::vector<double> scores = newest().scores(table, level);
    const auto inside =
        indices_where(scores.size(), [&](std::size_t i) { return scores[i] <= level; });
    const std::vector<double> own = values(table.select(inside));
    std::ranges::fill(scores, HUGE_VAL);
    for (std::size_t k = 0; k < inside.size(); ++k) scores[inside[k]] = own[k];
    return scores;
  };
  return unless_ruled_out(points, level, by_block(points, by_newest), HUGE_VAL);
}

std::vector<double> Region::guarded(const Matrix& points, double ceiling, double top,
                                    const Measure& values) const {
  std::vector<double> own =
      by_block(points, [&](const Matrix& block) { return values(newest().terms_at(block)); });
  std::vector<double> earlier(own.size());
  for (std::size_t i = 0; i < own.size(); ++i)
    earlier[i] = std::min(own[i], top) > ceiling ? infeasible : 0;
  raise_scores(points, members.size() - 1, std::max(1.0, ceiling / top), earlier);
  for (std::size_t i = 0; i < own.size(); ++i)
    own[i] = earlier[i] > 1 ? top * earlier[i] : std::min(own[i], top);
  return own;
}

ScoreFunction Region::within(const Cutoffs& lower) const {
  ImplausibilityTest test = newest();
  test.cutoffs = lower;
  return [this, test](const Matrix& points, double ceiling) {
    constexpr double level = 1 + 1e-6;
    const auto by_newest = [&](const Matrix& block) {
      const ImplausibilityTable table = newest().terms_up_to(block, level);
      std::vector<double> scores = test.scores(table, ceiling);
      // The lower cutoffs turn most points away, so the region's own are tried on the rest alone.
      const auto left =
          indices_where(scores.size(), [&](std::size_t i) { return scores[i] <= ceiling; });
      const std::vector<double> own = newest().scores(table.select(left), level);
      for (std::size_t k = 0; k < left.size(); ++k) {
        if (own[k] > level) scores[left[k]] = HUGE_VAL;
      }
      return scores;
    };
    return unless_ruled_out(points, level, by_block(points, by_newest), ceiling);
  };
}

ScoreFunction Region::below(double level) const {
  return [this, level](const Matrix& points, double ceiling) {
    std::vector<double> result = scores(points, ceiling * level);
    for (double& score : result) score /= level;
    return result;
  };
}

}  // namespace winnow::history_matching
