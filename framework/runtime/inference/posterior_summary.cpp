#include "runtime/inference/posterior_summary.hpp"

#include "numerics/statistics/statistics.hpp"

namespace winnow {
ByName<InputPosterior> input_ranges(const InputSpace& space, const Matrix& region,
                                    const Matrix& posterior) {
  ByName<InputPosterior> inputs;
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const auto at = [&](const Matrix& draws, double probability) {
      return space.varied()[k].from_unit(quantile_of(draws.column(k), probability));
    };
    inputs.emplace_back(space.varied()[k].name,
                        InputPosterior{{at(region, 0), at(region, 1)},
                                       at(posterior, 0.5),
                                       {at(posterior, 0.05), at(posterior, 0.95)}});
  }
  return inputs;
}

ByName<double> best_fit_among(const InputSpace& space, const Matrix& draws,
                              std::span<const double> misfits) {
  const Matrix best = space.inputs_at(draws.slice(order_of(misfits)[0], 1));
  ByName<double> values;
  for (std::size_t k = 0; k < space.all().size(); ++k)
    values.emplace_back(space.all()[k].name, best(0, k));
  return values;
}

}  // namespace winnow
