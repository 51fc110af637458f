#include <algorithm>

#include "methods/matching/prediction.hpp"
#include "methods/matching/wave.hpp"
#include "numerics/statistics.hpp"
#include "report/page/least_search.hpp"
#include "report/page/parts.hpp"

namespace winnow::page {
namespace {

using matching::Mismatch;
using matching::Region;

/// The inputs that the region confines most, that one first.
std::vector<std::size_t> by_narrowness(const InputSpace& space, const Matrix& draws,
                                       std::size_t most) {
  std::vector<double> spreads(draws.columns());
  for (std::size_t k = 0; k < spreads.size(); ++k) {
    // An input with few values has less variance to begin with.
    const auto levels = static_cast<double>(space.varied()[k].levels());
    spreads[k] = variance_of(draws.column(k)) / (levels > 0 ? 1 - 1 / square(levels) : 1);
  }
  std::vector<std::size_t> order = order_of(spreads);
  order.resize(std::min(most, order.size()));
  return order;
}

Json region_maps(const Region& region, const Matrix& draws, double volume, Random& random) {
  const PairCells cells(region.space(), by_narrowness(region.space(), draws, 24), true);
  const auto implausibility = [&](const Matrix& points) {
    std::vector<double> values = matching::earlier_implausibility(region, points);
    const matching::Mismatches newest = region.newest().mismatches(points, region.host());
    std::vector<double> scores = region.newest().scores(newest);
    if (region.failures)
      std::ranges::transform(scores, region.failures->depth(points), scores.begin(),
                             [](double score, double depth) { return depth > 0 ? 1e3 : score; });
    for (std::size_t i = 0; i < values.size(); ++i) {
      // A vague emulator gives a low implausibility anywhere, so the further cuts must count too.
      values[i] = std::max({values[i], matching::largest_three(newest.row(i))[0],
                            scores[i] > 1 ? 3 * scores[i] : 0});
    }
    return values;
  };
  const std::size_t rounds = draws.columns() <= 2 ? 6 : 20;
  const std::vector<double> least =
      least_by_cell(cells, region.space(), draws, implausibility, rounds, region.host(), random);
  std::vector<double> depth = cells.shares(draws);
  for (const PairCells::Pair& pair : cells.pairs()) {
    const std::size_t count = pair.columns * pair.rows;
    for (double& share : std::span(depth).subspan(pair.first_cell, count))
      share = std::min(1.0, share * volume * static_cast<double>(count));
  }
  return cells.to_json(rounded(least, 3), rounded(depth, 3));
}

Json variance_shares(const matching::Mismatches& inside, std::size_t targets) {
  Json shares = Json::array();
  for (std::size_t j = 0; j < targets; ++j) {
    std::vector<double> row;
    for (const auto term :
         {&Mismatch::observation, &Mismatch::discrepancy, &Mismatch::emulator, &Mismatch::noise})
      row.push_back(mean_of(inside.each(
          [&](auto point) { return point[j].*term / (point[j].variance() + 1e-300); })));
    shares.push_back(rounded(row));
  }
  return shares;
}

/// By input and target: how often that target rules a point of the region out, once that input is
/// drawn afresh.
Json constraint_shares(const Region& region, const Matrix& draws, std::size_t targets,
                       Random& random) {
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
    const matching::Mismatches all = region.newest().mismatches(moved, region.host());
    std::vector<double> row(targets);
    for (std::size_t j = 0; j < targets; ++j)
      row[j] =
          mean_of(all.each([&](auto point) { return point[j].implausibility() > 3 ? 1.0 : 0.0; }));
    shares.push_back(rounded(row));
  }
  return shares;
}

Json correlations(const Matrix& draws) {
  std::vector<std::vector<double>> scores;
  for (std::size_t k = 0; k < draws.columns(); ++k) {
    std::vector<double>& column = scores.emplace_back(draws.column(k));
    const double mean = mean_of(column);
    const double norm = std::sqrt(variance_of(column) * static_cast<double>(column.size() - 1));
    for (double& value : column) value = (value - mean) / norm;
  }
  Json matrix = Json::array();
  for (const auto& one : scores) {
    std::vector<double> row(scores.size());
    std::ranges::transform(scores, row.begin(), [&](const auto& other) {
      return std::inner_product(one.begin(), one.end(), other.begin(), 0.0);
    });
    matrix.push_back(rounded(row, 3));
  }
  return matrix;
}

}  // namespace

void add_region(const Contents& contents, const StoredStudy& study, Json& data) {
  const InputSpace& space = contents.problem.space;
  const matching::Wave wave =
      matching::Wave::load(study.store(), contents.summary.at("waves").size());
  Region region = matching::load_region(study, wave.number);
  if (contents.summary.contains("cutoffs"))
    region.members.back().test.cutoffs = matching::Cutoffs::from_json(contents.summary["cutoffs"]);
  const NamedTable* final = contents.table("non_implausible");
  const bool concluded = final != nullptr && !final->values.empty();
  // An empty region leaves the points that came nearest.
  const Matrix draws = concluded ? space.unit_points_of(final->values) : wave.region.points;
  const double volume = (concluded ? contents.summary : wave.summary).at("volume");
  Random random(contents.problem.seed);
  const std::size_t targets = std::min(contents.problem.targets.size(), most_outputs);
  const Matrix some =
      draws.select(draw_indices(draws.rows(), std::min<std::size_t>(draws.rows(), 500), random));
  data["region"] = {
      {"volume", volume},
      {"draws", draws.rows()},
      {"maps", region_maps(region, draws, volume, random)},
      {"variances", variance_shares(region.newest().mismatches(some, study.host()), targets)}};
  if (volume > 0) data["region"]["constraints"] = constraint_shares(region, some, targets, random);
  if (!concluded) return;

  const Matrix posterior = space.unit_points_of(contents.table("posterior")->values);
  const Matrix prior = even_draws(study, 8192, true);
  data["correlations"] = correlations(posterior);
  data["marginals"] = marginals(space, prior, posterior, 30);
}

}  // namespace winnow::page
