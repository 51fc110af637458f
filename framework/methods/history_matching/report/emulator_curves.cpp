#include "methods/history_matching/report/emulator_curves.hpp"

#include "methods/shared/binning.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {
namespace {

/// A curve has even steps, plus draws from the region, which may be narrower than one step.
constexpr std::size_t even_steps = 100, draws_along = 20;

Matrix line_along(const DrawnRegion& drawn, std::span<const double> through, std::size_t input) {
  std::vector<double> places =
      drawn.draws.slice(0, std::min(draws_along, drawn.draws.rows())).column(input);
  for (std::size_t step = 0; step <= even_steps; ++step)
    places.push_back(static_cast<double>(step) / even_steps);
  std::ranges::sort(places);
  Matrix line(0, through.size());
  std::vector<double> point(through.begin(), through.end());
  for (const double place : places) {
    point[input] = place;
    drawn.region.space().snap(point);
    if (line.empty() || line(line.rows() - 1, input) != point[input]) line.add_row(point);
  }
  return line;
}

}  // namespace

Json emulator_curves(const DrawnRegion& drawn, std::span<const std::size_t> targets) {
  const Region& region = drawn.region;
  const InputSpace& space = region.space();
  const Matrix centre = drawn.draws.slice(order_of(region.scores(drawn.draws))[0], 1);
  Json curves = Json::array();
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const Matrix line = line_along(drawn, centre.row(0), k);
    const ImplausibilityTable terms = region.newest().terms_at(line, region.host());
    std::vector<bool> inside;
    for (const double score : region.scores(line)) inside.push_back(score <= 1);
    Json curve{{"values", page::rounded(space.from_unit(line).column(k), 6)},
               {"held_at", space.from_unit(centre)(0, k)},
               {"inside", inside},
               {"targets", Json::array()}};
    for (const std::size_t j : targets) {
      const auto along = [&](const auto& term, int digits) {
        return page::rounded(terms.each([&](auto point) { return term(point[j]); }), digits);
      };
      curve["targets"].push_back(
          {{"mean", along([](const auto& one) { return one.mean; }, 6)},
           {"sd", along([](const auto& one) { return std::sqrt(one.emulator); }, 3)},
           {"noise_sd", along([](const auto& one) { return std::sqrt(one.noise); }, 3)},
           {"implausibility", along([](const auto& one) { return one.implausibility(); }, 3)}});
    }
    curves.push_back(std::move(curve));
  }
  return {{"cutoff", region.newest().cutoffs.ranked[0]}, {"inputs", curves}};
}

}  // namespace winnow::history_matching
