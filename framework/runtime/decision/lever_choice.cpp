#include "runtime/decision/lever_choice.hpp"

#include "numerics/optimisation/climb.hpp"
#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::decision {
namespace {

constexpr std::size_t pool_size = 1000, climb_starts = 8;
constexpr int choice_steps = 400;
/// A point loses this many of the emulator's sds, so that one far from all runs cannot win by a
/// guess.
constexpr double caution = 0.5;
constexpr std::size_t profile_steps = 40;

double cautious_mean(const Prediction& prediction, std::size_t row, std::size_t output) {
  return prediction.mean(row, output) - caution * std::sqrt(prediction.variance(row, output));
}

}  // namespace

LeverChoice::LeverChoice(const LeverEmulator& emulator, const InputSpace& levers, double margin,
                         std::uint64_t seed)
    : emulator_(emulator),
      levers_(levers),
      view_(levers),
      margin_(margin),
      random_(seed),
      pool_(feasible_points(view_.space(), pool_size, emulator.fit().emulator().host(), random_)) {
  view_.space().snap(pool_);
  pool_.add_rows(emulator.training().inputs);
  of_pool_ = emulator.predict(pool_);
  if (indices_where(pool_.rows(), [&](std::size_t i) {
        return emulator.excess(of_pool_, i, margin) == 0;
      }).empty())
    margin_ = 0;
}

Matrix LeverChoice::climb_to(const Merit& merit) {
  std::vector<double> merits(pool_.rows());
  for (std::size_t i = 0; i < merits.size(); ++i) merits[i] = merit(of_pool_, i);
  const auto [least, most] = std::ranges::minmax(merits);
  const auto heights_of = [&, least = least,
                           span = most - least + 1e-300](const Prediction& prediction) {
    std::vector<double> heights(prediction.mean.rows());
    for (std::size_t i = 0; i < heights.size(); ++i) {
      const double excess = emulator_.excess(prediction, i, margin_);
      heights[i] = excess > 0 ? -1 - excess : std::max((merit(prediction, i) - least) / span, -1.0);
    }
    return heights;
  };
  const std::vector<std::size_t> order = order_of(heights_of(of_pool_));
  // Steps along the differences of good points can follow a limit that lies aslant.
  const Matrix good = pool_.select(std::span(order).last(order.size() / 10));
  Matrix points = pool_.select(std::span(order).last(climb_starts));
  const std::vector<double> reached = climb(
      view_.space(), points,
      [&](const Matrix& tried) { return heights_of(emulator_.predict(tried)); }, good, choice_steps,
      random_);
  return points.slice(order_of(reached).back(), 1);
}

Matrix LeverChoice::best() {
  return climb_to([](const Prediction& prediction, std::size_t row) {
    return cautious_mean(prediction, row, 0);
  });
}

Matrix LeverChoice::front(std::size_t count) {
  constexpr double tie_breaker = 1e-3;
  Matrix ends = best();
  ends.add_rows(climb_to([](const Prediction& prediction, std::size_t row) {
    return cautious_mean(prediction, row, 1);
  }));
  const Matrix corners = emulator_.predict(ends).mean;
  const auto loss = [&](const Prediction& prediction, std::size_t row, std::size_t j) {
    return (corners(j, j) - cautious_mean(prediction, row, j)) /
           (std::abs(corners(j, j) - corners(1 - j, j)) + 1e-300);
  };
  Matrix points;
  for (std::size_t p = 0; p < count; ++p) {
    // Each point is where the front crosses one of some evenly spaced diagonals.
    const double place = static_cast<double>(p) / static_cast<double>(count - 1);
    const Matrix point = climb_to([&](const Prediction& prediction, std::size_t row) {
      const double one = loss(prediction, row, 0);
      const double other = loss(prediction, row, 1);
      return -std::max(one - place, other - (1 - place)) - tie_breaker * (one + other);
    });
    if (points.empty() || points.slice(points.rows() - 1, 1) != point) points.add_rows(point);
  }
  return points;
}

std::vector<bool> LeverChoice::are_as_good(const Matrix& points, const Matrix& best,
                                           double tolerance) const {
  Matrix all = best;
  all.add_rows(points);
  const Prediction prediction = emulator_.predict(all);
  const std::optional<Matrix> covariance = emulator_.fit().covariance(0, all);
  const std::vector<double> violation = levers_.violation(points);
  std::vector<bool> good;
  for (std::size_t i = 1; i < all.rows(); ++i) {
    const double variance =
        covariance ? (*covariance)(0, 0) + (*covariance)(i, i) - 2 * (*covariance)(0, i)
                   : prediction.variance(0, 0) + prediction.variance(i, 0);
    good.push_back(violation[i - 1] == 0 && emulator_.excess(prediction, i, -1) == 0 &&
                   prediction.mean(0, 0) - prediction.mean(i, 0) <=
                       std::max(tolerance, 2 * std::sqrt(std::max(variance, 0.0))));
  }
  return good;
}

std::vector<Interval> LeverChoice::as_good_as(const Matrix& best, double tolerance) {
  // The set is explored from the points that are known to be in it, by steps of all lengths.
  constexpr std::size_t rounds = 24, batch = 100;
  Matrix good = best;
  for (std::size_t round = 0; round < rounds; ++round) {
    Matrix tried = pool_.select(draw_indices(pool_.rows(), batch, random_));
    for (std::size_t i = 0; i < batch && round % 4 != 0; ++i) {
      const std::size_t axis = random_.below(tried.columns());
      const std::vector<std::size_t> order = order_of(good.column(axis));
      const auto from = good.row(random_.chance(0.5) ? order.front() : order.back());
      const double step = std::pow(10, random_.uniform(-3, -0.3));
      const bool moves_all = random_.chance(0.5);
      for (std::size_t k = 0; k < tried.columns(); ++k)
        tried(i, k) =
            std::clamp(random_.normal(from[k], k == axis || moves_all ? step : 0), 0.0, 1.0);
    }
    view_.space().snap(tried);
    const std::vector<bool> passes = are_as_good(tried, best, tolerance);
    good.add_rows(tried.select(indices_where(batch, [&](std::size_t i) { return passes[i]; })));
  }
  const Matrix values = levers_.inputs_at(good);
  std::vector<Interval> ranges;
  for (std::size_t k = 0; k < values.columns(); ++k) {
    const auto [least, most] = std::ranges::minmax(values.column(k));
    ranges.push_back({least, most});
  }
  return ranges;
}

std::vector<LeverProfile> LeverChoice::profiles_through(const Matrix& best) const {
  std::vector<LeverProfile> profiles(levers_.all().size());
  for (std::size_t k = 0; k < profiles.size(); ++k) {
    if (!levers_.varies(k)) continue;
    Matrix points = best.select(std::vector<std::size_t>(profile_steps + 1, 0));
    for (std::size_t i = 0; i < points.rows(); ++i)
      points(i, levers_.axis_of(k)) = static_cast<double>(i) / profile_steps;
    view_.space().snap(points);
    const Prediction prediction = emulator_.predict(points);
    const std::vector<double> violation = levers_.violation(points);
    LeverProfile& profile =
        profiles[k] = {levers_.inputs_at(points).column(k), prediction.mean.column(0)};
    for (std::size_t i = 0; i < points.rows(); ++i) {
      profile.sds.push_back(std::sqrt(prediction.variance(i, 0)));
      profile.allowed.push_back(violation[i] == 0 && emulator_.excess(prediction, i, 0) == 0);
    }
  }
  return profiles;
}

Matrix LeverChoice::allowed_points(const Matrix& best, std::size_t count) const {
  const auto allowed_among = [&](std::size_t first, std::size_t end) {
    return pool_.select(indices_where(end, [&](std::size_t i) {
      return i >= first && emulator_.excess(of_pool_, i, margin_) == 0;
    }));
  };
  Matrix points = best;
  // Half are of the search's last runs, which lie near the best.
  for (const Matrix& some :
       {allowed_among((pool_.rows() + pool_size) / 2, pool_.rows()), allowed_among(0, pool_size)})
    points.add_rows(some.select(spread_rows(some, std::min(some.rows(), count / 2), points)));
  return points;
}

}  // namespace winnow::decision
