#include "numerics/sampling/cube_mixture.hpp"

#include "numerics/outputs/replicates.hpp"
#include "numerics/sampling/unit_cube.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {

void CubeMixture::fit(const Matrix& points, const Matrix& probits, const Host& host,
                      Random& random) {
  if (has_chosen_) {
    mixture_ = ProposalMixture::along(Sites(in_probits_ ? probits : points).points, random, host);
    return;
  }
  std::array<double, 2> likelihoods{-HUGE_VAL, -HUGE_VAL};
  std::array<CubeMixture, 2> both;
  host.parallel_for(2, [&, seed = random()](std::size_t k) {
    CubeMixture& one = both.at(k);
    one.in_probits_ = k == 1;
    const Matrix places = Sites(one.in_probits_ ? probits : points).points;
    Random own(mix(seed, k));
    one.mixture_ = ProposalMixture::along(places, own, host);
    if (one.empty()) return;
    likelihoods.at(k) = mean_of(one.mixture_.log_densities(places));
    for (std::size_t i = 0; i < places.rows(); ++i)
      likelihoods.at(k) += one.log_stretch(places.row(i)) / static_cast<double>(places.rows());
  });
  *this = std::move(both.at(likelihoods[0] > likelihoods[1] ? 0 : 1));
  has_chosen_ = !empty();
}

void CubeMixture::propose(double step, Matrix& places, std::span<double> slack,
                          Random& random) const {
  if (empty()) {
    std::ranges::fill(slack, -HUGE_VAL);
    return;
  }
  for (std::size_t i = 0; i < slack.size(); ++i) slack[i] += log_stretch(places.row(i));
  const std::vector<double> before = mixture_.move(places, step, random);
  const std::vector<double> after = mixture_.log_densities(places);
  for (std::size_t i = 0; i < slack.size(); ++i) {
    const std::span<double> point = places.row(i);
    slack[i] += before[i] - after[i] - log_stretch(point);
    if (in_probits_) std::ranges::transform(point, point.begin(), normal_cdf);
    if (!is_in_cube(point)) slack[i] = -HUGE_VAL;
  }
}

std::pair<Matrix, std::vector<double>> CubeMixture::draw(std::size_t count, std::size_t dimension,
                                                         Random& random) const {
  Matrix places(count, dimension);
  mixture_.move(places, 1, random);
  std::vector<double> logs = mixture_.log_densities(places);
  for (std::size_t i = 0; i < count; ++i) {
    const std::span<double> point = places.row(i);
    logs[i] += log_stretch(point);
    if (in_probits_) std::ranges::transform(point, point.begin(), normal_cdf);
  }
  const auto inside =
      indices_where(count, [&](std::size_t i) { return is_in_cube(places.row(i)); });
  return {places.select(inside), elements_at(logs, inside)};
}

double CubeMixture::log_stretch(std::span<const double> place) const {
  return in_probits_ ? -log_standard_normal(place) : 0;
}

}  // namespace winnow
