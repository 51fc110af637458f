#include "methods/shared/posterior_summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// The choices of an input that lie between two of its values, or else those values.
std::string values_text(const InputRange& input, const Interval& ends) {
  if (input.labels.empty()) return interval_text(ends);
  return listed({input.labels.begin() + std::lround(ends[0]),
                 input.labels.begin() + std::lround(ends[1]) + 1});
}

}  // namespace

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
  const Matrix best = space.with_fixed(space.from_unit(draws.slice(order_of(misfits)[0], 1)));
  ByName<double> values;
  for (std::size_t k = 0; k < space.all().size(); ++k)
    values.emplace_back(space.all()[k].name, best(0, k));
  return values;
}

NamedTable likelihoods_of(std::span<const double> log_likelihoods) {
  return {likelihood_table,
          {"log_likelihood"},
          Matrix::copy_of(log_likelihoods.data(), log_likelihoods.size(), 1)};
}

void tell_inputs(const ByName<InputPosterior>& inputs, const InputSpace& space, bool with_region,
                 Answer& answer) {
  answer.table.push_back({"input", "median", "90% posterior interval", "region"});
  for (const auto& [name, input] : inputs) {
    const InputRange& range = *std::ranges::find(space.all(), name, &InputRange::name);
    const std::string* label = range.label(input.median);
    answer.table.push_back({name, label != nullptr ? *label : four_digits(input.median),
                            values_text(range, input.interval_90),
                            values_text(range, input.region)});
  }
  for (auto& row : answer.table) row.resize(with_region ? 4 : 3);
}

std::string unreliable_text(const std::vector<std::string>& doubts) {
  return fmt::format("The posterior is unreliable: {}.", fmt::join(doubts, "; and "));
}

}  // namespace winnow
