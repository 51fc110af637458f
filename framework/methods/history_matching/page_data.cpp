#include <algorithm>

#include "methods/history_matching/least_search.hpp"
#include "methods/history_matching/method.hpp"
#include "methods/history_matching/prediction.hpp"
#include "methods/history_matching/wave.hpp"
#include "methods/shared/page_data.hpp"
#include "methods/shared/posterior_page.hpp"
#include "methods/shared/runs_by_stage.hpp"
#include "numerics/statistics.hpp"

namespace winnow::history_matching {
namespace {

// Set by trial on the Mukwano study, whose report they keep under ten seconds.
constexpr std::size_t most_mapped_inputs = 24;
constexpr std::size_t search_rounds = 20, search_rounds_in_a_plane = 6;
constexpr std::size_t draws_for_shares = 500;

Json region_maps(const Region& region, const Matrix& draws, double volume, Random& random) {
  const page::PairCells cells(region.space(),
                              page::by_narrowness(region.space(), draws, most_mapped_inputs), true);
  // The map is drawn with its cutoff at 3.
  const double unit = match_limit(region.newest().targets) / tuning::match_limit;
  const auto of_block = [&](const Matrix& points) {
    std::vector<double> values = earlier_implausibility(region, points);
    const ImplausibilityTable newest = region.newest().terms_at(points, region.host());
    std::vector<double> scores = region.newest().scores(newest);
    if (region.failures)
      std::ranges::transform(scores, region.failures->depth(points), scores.begin(),
                             [](double score, double depth) { return depth > 0 ? 1e3 : score; });
    for (std::size_t i = 0; i < values.size(); ++i) {
      // A vague emulator gives a low implausibility anywhere, so the further cuts must count too.
      values[i] = std::max({values[i] / unit, largest_three(newest.row(i))[0] / unit,
                            scores[i] > 1 ? tuning::match_limit * scores[i] : 0});
    }
    return values;
  };
  const auto implausibility = [&](const Matrix& points) {
    std::vector<double> values(points.rows());
    region.host().parallel_blocks(
        points.rows(), prediction_block, [&](std::size_t first, std::size_t count) {
          std::ranges::copy(of_block(points.slice(first, count)), &values[first]);
        });
    return values;
  };
  const std::size_t rounds = draws.columns() <= 2 ? search_rounds_in_a_plane : search_rounds;
  const std::vector<double> least =
      least_by_cell(cells, region.space(), draws, implausibility, rounds, region.host(), random);
  std::vector<double> depth = cells.shares(draws);
  for (const page::PairCells::Pair& pair : cells.pairs()) {
    const std::size_t count = pair.columns * pair.rows;
    for (double& share : std::span(depth).subspan(pair.first_cell, count))
      share = std::min(1.0, share * volume * static_cast<double>(count));
  }
  return cells.to_json(page::rounded(least, 3), page::rounded(depth, 3));
}

Json variance_shares(const ImplausibilityTable& inside, const std::vector<std::size_t>& targets) {
  Json shares = Json::array();
  for (const std::size_t j : targets) {
    std::vector<double> row;
    for (const auto term : {&ImplausibilityTerms::observation, &ImplausibilityTerms::discrepancy,
                            &ImplausibilityTerms::emulator, &ImplausibilityTerms::noise})
      row.push_back(mean_of(inside.each(
          [&](auto point) { return point[j].*term / (point[j].variance() + 1e-300); })));
    shares.push_back(page::rounded(row));
  }
  return shares;
}

/// By input and target: how often that target rules a point of the region out, once that input is
/// drawn afresh.
Json constraint_shares(const Region& region, const Matrix& draws,
                       const std::vector<std::size_t>& targets, Random& random) {
  Json shares = Json::array();
  for (std::size_t k = 0; k < draws.columns(); ++k) {
    Matrix moved = draws;
    for (std::size_t i = 0; i < moved.rows(); ++i) {
      moved(i, k) = random.uniform();
      region.space().snap(moved.row(i));
    }
    const std::vector<double> violation = region.space().violation(moved);
    for (std::size_t i = 0; i < moved.rows(); ++i)
      moved(i, k) = violation[i] > 0 ? draws(i, k) : moved(i, k);
    const ImplausibilityTable all = region.newest().terms_at(moved, region.host());
    std::vector<double> row(targets.size());
    const double cutoff = region.newest().cutoffs.ranked[0];
    std::ranges::transform(targets, row.begin(), [&](std::size_t j) {
      return mean_of(
          all.each([&](auto point) { return point[j].implausibility() > cutoff ? 1.0 : 0.0; }));
    });
    shares.push_back(page::rounded(row));
  }
  return shares;
}

}  // namespace

void HistoryMatching::add_page_data(const Result& result, const StudyRecord& record,
                                    const StoredStudy& study, Json& page) {
  page::add_runs_by_stage(record, page);
  if (result.waves.empty()) return;
  const InputSpace& space = record.problem.space;
  const Wave wave = Wave::load(study.store(), result.waves.size());
  Region region = load_region(study, wave.number);
  if (result.cutoffs) region.members.back().test.cutoffs = *result.cutoffs;
  const NamedTable* final = find_table(result.tables, "non_implausible");
  const bool concluded = final != nullptr && !final->values.empty();
  // An empty region leaves the points that came nearest.
  const Matrix draws = concluded ? space.unit_points_of(final->values) : wave.region.points;
  const double volume = concluded ? result.volume : wave.summary.volume;
  Random random(record.problem.seed);
  const std::vector<std::size_t> targets = page::shown_targets(record.problem);
  const Matrix some = draws.select(
      draw_indices(draws.rows(), std::min<std::size_t>(draws.rows(), draws_for_shares), random));
  page["region"] = {
      {"volume", volume},
      {"draws", draws.rows()},
      {"maps", region_maps(region, draws, volume, random)},
      {"variances", variance_shares(region.newest().terms_at(some, study.host()), targets)}};
  if (volume > 0) page["region"]["constraints"] = constraint_shares(region, some, targets, random);
  if (!concluded) return;

  page::add_posterior(record, study, result.tables, page);
}

}  // namespace winnow::history_matching
