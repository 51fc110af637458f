#include "methods/shared/page_data.hpp"
#include "methods/outcome_sampling/method.hpp"
#include "methods/shared/binning.hpp"

namespace winnow::outcome_sampling {

void OutcomeSampling::add_page_data(const Result& result, const StudyRecord& record,
                                    const StoredStudy& study, Json& page) {
  constexpr double chains_shown = 4;
  constexpr std::size_t marginal_bins = 20;
  if (const NamedTable* table = find_table(result.tables, "traces")) {
    Json& rows = page["traces"] = Json::array();
    for (std::size_t i = 0; i < table->values.rows(); ++i) {
      if (table->values(i, 0) <= chains_shown)
        rows.push_back(page::rounded(table->values.row(i), 6));
    }
  }
  const InputSpace& space = record.problem.space;
  const Matrix prior = page::even_draws(study, page::map_draws, true);
  // With no other input to average over, the map can cover the ranges whatever the priors.
  const Matrix points =
      space.dimension() <= 2 ? page::even_draws(study, page::map_draws, false) : prior;
  const Matrix chances = predict(study, points).values;
  const page::PairCells cells(space,
                              page::leading_inputs(points, chances.column(0), page::most_mapped));
  page["chances"] = cells.to_json(page::rounded(cells.means(points, chances.column(0)), 3),
                                  page::rounded(cells.means(points, chances.column(1)), 2));
  const Matrix& samples = find_table(result.tables, "samples")->values;
  if (!samples.empty())
    page["marginals"] = page::marginals(space, prior, space.unit_points_of(samples), marginal_bins);
}

}  // namespace winnow::outcome_sampling
