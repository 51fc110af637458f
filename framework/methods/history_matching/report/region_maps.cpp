#include "methods/history_matching/report/region_maps.hpp"

#include <algorithm>

#include "methods/history_matching/report/least_search.hpp"
#include "methods/history_matching/report/prediction.hpp"
#include "methods/shared/posterior_page.hpp"

namespace winnow::history_matching {
namespace {

// The most inputs in each kind of map. Set by trial, so that the Mukwano report takes seconds.
constexpr std::size_t most_mapped_inputs = 24, most_zoomed_inputs = 10, most_rough_inputs = 8;
/// Each standing test adds to the cost, so with more tests only `most_zoomed_inputs` are mapped.
constexpr std::size_t most_tests_for_all_inputs = 3;
/// The rounds of search for a cell's minimum: a number per input outside the pair, within bounds.
constexpr std::size_t rounds_per_free_input = 7, least_rounds = 6, most_rounds = 20;
constexpr std::size_t rough_search_divisor = 3;
/// Maps are zoomed if a window is at most this share of its range, with this margin on each side.
constexpr double zoomed_below = 0.6, zoom_margin = 0.1;

std::size_t rounds_for(const Matrix& draws) {
  return std::clamp(rounds_per_free_input * (std::max<std::size_t>(draws.columns(), 2) - 2),
                    least_rounds, most_rounds);
}

Json maps_over(const page::PairCells& cells, const DrawnRegion& drawn, std::size_t rounds,
               Random& random) {
  const Region& region = drawn.region;
  const double limit = match_limit(region.newest().targets);
  const auto by_newest = [&](const Matrix& points) {
    const ImplausibilityTable newest = region.newest().terms_at(points, region.host());
    std::vector<double> scores = region.newest().scores(newest);
    if (region.failures)
      std::ranges::transform(scores, region.failures->depth(points), scores.begin(),
                             [](double score, double depth) { return depth > 0 ? 1e3 : score; });
    for (std::size_t i = 0; i < scores.size(); ++i) {
      // A vague emulator gives a low implausibility anywhere, so the further cuts must count too.
      scores[i] = std::max(largest_three(newest.row(i))[0], scores[i] > 1 ? limit * scores[i] : 0);
    }
    return scores;
  };
  const auto implausibility = [&](const Matrix& points, std::span<const double> ceilings) {
    std::vector<double> values(points.rows());
    region.host().parallel_blocks(
        points.rows(), prediction_block, [&](std::size_t first, std::size_t count) {
          std::ranges::copy(by_newest(points.slice(first, count)), &values[first]);
        });
    return raised_by_earlier_tests(region, points, std::move(values), ceilings);
  };

  std::vector<double> least = least_by_cell(cells, region.space(), drawn.draws, implausibility,
                                            rounds, region.host(), random);
  // The map is drawn with its cutoff at 3.
  for (double& value : least) value *= tuning::match_limit / limit;
  const std::size_t count = drawn.draws.rows();
  std::vector<double> depth =
      cells.densities(drawn.draws, std::vector(count, drawn.volume / static_cast<double>(count)));
  for (double& share : depth) share = std::min(1.0, share);
  return cells.to_json(page::rounded(least, 3), page::rounded(depth, 3));
}

}  // namespace

Json DrawnRegion::maps(Random& random) const {
  const InputSpace& space = region.space();
  const std::size_t inputs =
      region.members.size() > most_tests_for_all_inputs ? most_zoomed_inputs : most_mapped_inputs;
  return maps_over({space, page::by_narrowness(space, draws, inputs), true}, *this,
                   rounds_for(draws), random);
}

Json DrawnRegion::zoomed_maps(Random& random) const {
  const InputSpace& space = region.space();
  std::vector<page::Window> windows(space.dimension());
  Json ends = Json::array();
  for (std::size_t k = 0; k < windows.size(); ++k) {
    const InputRange& input = space.varied()[k];
    const page::Window window = page::Window::around(draws.column(k), zoom_margin);
    if (input.levels() == 0 && window.width() > 1e-8) windows[k] = window;
    ends.push_back(windows[k].width() < 1 ? Json::array({input.from_unit(windows[k].from),
                                                         input.from_unit(windows[k].to)})
                                          : Json());
  }
  if (volume == 0 || windows.size() < 2 ||
      std::ranges::min(windows, {}, &page::Window::width).width() > zoomed_below)
    return nullptr;
  return {
      {"windows", ends},
      {"maps", maps_over({space, page::by_narrowness(space, draws, most_zoomed_inputs), windows},
                         *this, rounds_for(draws), random)}};
}

Json DrawnRegion::rough_maps(const DrawnRegion& last, Random& random) const {
  const InputSpace& space = region.space();
  return maps_over({space, page::by_narrowness(space, last.draws, most_rough_inputs), true}, *this,
                   rounds_for(draws) / rough_search_divisor, random);
}

}  // namespace winnow::history_matching
