#include "methods/shared/posterior_page.hpp"

#include <nlohmann/json.hpp>

#include "methods/shared/binning.hpp"
#include "methods/shared/fit_page.hpp"
#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::page {
namespace {

// Limits on the data behind the figures. More would not visibly change them.
constexpr std::size_t prior_draws = 32768, marginal_bins = 30, paired_draws = 400,
                      paired_inputs = 6;
/// A histogram is zoomed in if its draws span less than this share of the input's range.
constexpr double zoomed_below = 0.25;

Json correlations(const Matrix& draws) {
  const Matrix covariance = covariance_of(draws);
  Json matrix = Json::array();
  for (std::size_t a = 0; a < covariance.rows(); ++a) {
    std::vector<double> row = covariance.column(a);
    for (std::size_t b = 0; b < row.size(); ++b)
      row[b] /= std::sqrt(covariance(a, a) * covariance(b, b));
    matrix.push_back(rounded(row, 3));
  }
  return matrix;
}

}  // namespace

std::vector<std::size_t> by_narrowness(const InputSpace& space, const Matrix& draws,
                                       std::size_t most) {
  std::vector<double> spreads(draws.columns());
  for (std::size_t k = 0; k < spreads.size(); ++k) {
    // An input with few values has less variance to begin with.
    const auto levels = static_cast<double>(space.varied()[k].levels());
    spreads[k] = variance_of(draws.column(k)) / (levels > 0 ? 1 - 1 / square(levels) : 1);
  }
  return indices_of_lowest(spreads, most);
}

void add_posterior(const ModelFit& fit, const StudyRecord& record, const StoredStudy& study,
                   Json& page, const Runs& at_draws) {
  if (fit.draws.posterior.empty()) return;
  const InputSpace& space = study.problem().space;
  const Matrix draws = space.unit_points_of(fit.draws.posterior);
  const Matrix prior =
      even_draws(study, space.constraints().empty() ? prior_draws : prior_draws / 4, true);
  page["fit"] = at_draws.size() > 0 ? fit_at_draws(record.problem, fit.observations, at_draws)
                                    : fit_near_draws(record, fit.observations, draws);
  page["correlations"] = correlations(draws);
  page["marginals"] = marginals(space, prior, draws, marginal_bins);
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const InputRange& input = space.varied()[k];
    const auto [low, high] = std::ranges::minmax(draws.column(k));
    if (input.levels() > 0 || high - low > zoomed_below || high - low < 1e-9) continue;
    const Window window = Window::around(draws.column(k), 0.25);
    page["marginals"][k] = {{"prior", rounded(histogram(space, prior, k, marginal_bins, window))},
                            {"draws", rounded(histogram(space, draws, k, marginal_bins, window))},
                            {"window", {input.from_unit(window.from), input.from_unit(window.to)}}};
  }
  const Matrix some =
      space.without_fixed(fit.draws.posterior.slice(0, std::min(draws.rows(), paired_draws)));
  std::vector<std::size_t> shown = by_narrowness(space, draws, paired_inputs);
  std::ranges::sort(shown);
  for (const std::size_t k : shown)
    page["paired"].push_back({{"input", k}, {"values", rounded(some.column(k), 6)}});
}

}  // namespace winnow::page
