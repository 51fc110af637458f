#include <algorithm>

#include "methods/method.hpp"
#include "numerics/statistics.hpp"
#include "report/page/binning.hpp"
#include "report/page/parts.hpp"

namespace winnow::page {
namespace {

constexpr std::size_t map_draws = 65536;
constexpr std::size_t most_mapped = 8;

}  // namespace

void add_chances(const Contents& contents, const StoredStudy& study, Json& data) {
  const InputSpace& space = contents.problem.space;
  const Matrix prior = even_draws(study, map_draws, true);
  // With no other input to average over, the map can cover the ranges whatever the priors.
  const Matrix points = space.dimension() <= 2 ? even_draws(study, map_draws, false) : prior;
  const Matrix chances = find_method(study.method()).predict(study, points).values;
  const PairCells cells(space, leading_inputs(points, chances.column(0), most_mapped));
  const std::vector<double> means = cells.means(points, chances.column(0));
  const std::vector<double> errors = cells.means(points, chances.column(1));
  const Matrix& samples = contents.table("samples")->values;
  const Matrix draws =
      samples.empty() ? Matrix(0, space.dimension()) : space.unit_points_of(samples);
  data["chances"] = cells.to_json(rounded(means, 3), rounded(errors, 2));
  if (!draws.empty()) data["marginals"] = marginals(space, prior, draws, 20);
}

void add_surface(const Contents& contents, const StoredStudy& study, Json& data) {
  const Matrix points = even_draws(study, map_draws, false);
  const Matrix beliefs = find_method(study.method()).predict(study, points).values;
  for (std::size_t j = 0; j < shown_outputs(contents.problem).size(); ++j) {
    const PairCells cells(contents.problem.space,
                          leading_inputs(points, beliefs.column(3 * j), most_mapped));
    data["surfaces"].push_back(
        cells.to_json(cells.means(points, beliefs.column(3 * j)),
                      rounded(cells.means(points, beliefs.column(3 * j + 1)), 2)));
  }
}

}  // namespace winnow::page
