#include "methods/history_matching/region/region.hpp"

#include <algorithm>

#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {

void Region::raise_scores(const Matrix& points, std::size_t tests, double ceiling,
                          std::span<double> scores) const {
  const std::vector<double> violation = space_->violation(points);
  const std::vector<double> failing = failures ? failures->depth(points) : std::vector<double>();
  for (std::size_t i = 0; i < points.rows(); ++i) {
    if (failures && failing[i] > 0) scores[i] = infeasible * (1.01 + failing[i]);
    if (violation[i] > 0) scores[i] = infeasible * (2 + 1e6 * violation[i]);
  }
  // The newest test rules out the most, so the others see few points.
  std::vector<std::size_t> left = first_indices(points.rows());
  for (std::size_t m = tests; m-- > 0;) {
    std::erase_if(left, [&](std::size_t i) { return scores[i] > std::min(ceiling, infeasible); });
    const ImplausibilityTest& test = members[m].test;
    const double own_ceiling = ceiling * members[m].leniency;
    const auto own = test.scores(test.terms_up_to(points.select(left), own_ceiling), own_ceiling);
    for (std::size_t k = 0; k < left.size(); ++k) {
      scores[left[k]] = std::clamp(own[k] / members[m].leniency, scores[left[k]], infeasible);
    }
  }
}

std::vector<double> Region::scores_of(const ImplausibilityTable& table, double ceiling) const {
  std::vector<double> scores = newest().scores(table, ceiling);
  raise_scores(table.points, members.size() - 1, ceiling, scores);
  return scores;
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
  return by_block(points, [&](const Matrix& block) {
    std::vector<double> scores(block.rows());
    raise_scores(block, members.size(), ceiling, scores);
    return scores;
  });
}

std::vector<double> Region::where_within(double level, const Matrix& points,
                                         const Measure& values) const {
  return by_block(points, [&](const Matrix& block) {
    const ImplausibilityTable table = newest().terms_up_to(block, level);
    std::vector<double> scores = scores_of(table, level);
    const auto inside =
        indices_where(scores.size(), [&](std::size_t i) { return scores[i] <= level; });
    const std::vector<double> own = values(table.select(inside));
    std::ranges::fill(scores, HUGE_VAL);
    for (std::size_t k = 0; k < inside.size(); ++k) scores[inside[k]] = own[k];
    return scores;
  });
}

std::vector<double> Region::guarded(const Matrix& points, double ceiling, double top,
                                    const Measure& values) const {
  return by_block(points, [&](const Matrix& block) {
    std::vector<double> own = values(newest().terms_at(block));
    std::vector<double> earlier(own.size());
    for (std::size_t i = 0; i < own.size(); ++i)
      earlier[i] = std::min(own[i], top) > ceiling ? infeasible : 0;
    raise_scores(block, members.size() - 1, std::max(1.0, ceiling / top), earlier);
    for (std::size_t i = 0; i < own.size(); ++i)
      own[i] = earlier[i] > 1 ? top * earlier[i] : std::min(own[i], top);
    return own;
  });
}

ScoreFunction Region::within(const Cutoffs& lower) const {
  ImplausibilityTest test = newest();
  test.cutoffs = lower;
  return [this, test](const Matrix& points, double ceiling) {
    return by_block(points, [&](const Matrix& block) {
      constexpr double level = 1 + 1e-6;
      const ImplausibilityTable table = newest().terms_up_to(block, level);
      std::vector<double> scores = test.scores(table, ceiling);
      // The lower cutoffs turn most points away, so the region's own are tried on the rest alone.
      const auto left =
          indices_where(scores.size(), [&](std::size_t i) { return scores[i] <= ceiling; });
      const std::vector<double> own = scores_of(table.select(left), level);
      for (std::size_t k = 0; k < left.size(); ++k) {
        if (own[k] > level) scores[left[k]] = HUGE_VAL;
      }
      return scores;
    });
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
