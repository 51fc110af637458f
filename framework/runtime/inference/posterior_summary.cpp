#include "runtime/inference/posterior_summary.hpp"

#include <fmt/format.h>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

std::optional<ByName<double>> probabilities_of(const InputRange& input, std::vector<double> draws) {
  if (input.values.empty()) return std::nullopt;
  for (double& draw : draws) draw = input.from_unit(draw);
  ByName<double> shares;
  for (const double value : input.values) {
    const std::string* label = input.label(value);
    shares.emplace_back(
        label != nullptr ? *label : fmt::format("{}", value),
        static_cast<double>(std::ranges::count(draws, value)) / static_cast<double>(draws.size()));
  }
  return shares;
}

std::optional<ByName<double>> bayes_factors_of(const InputRange& input, const InputSpace& space,
                                               std::optional<ByName<double>> probabilities) {
  const auto names_it = [&](const Constraint& one) {
    return one.text.find(input.name) != std::string::npos;
  };
  if (!probabilities || input.labels.empty() || !input.calibrated ||
      std::ranges::any_of(space.constraints(), names_it))
    return std::nullopt;
  const double largest =
      std::ranges::max(*probabilities, {}, &std::pair<std::string, double>::second).second;
  for (auto& [word, probability] : *probabilities) probability /= largest;
  return probabilities;
}

}  // namespace

FitAgreement blame(const std::vector<Target>& targets, std::span<const double> errors) {
  const double worst = std::max(std::ranges::max(errors), -std::ranges::min(errors));
  FitAgreement agreement{false};
  for (std::size_t j = 0; j < errors.size(); ++j) {
    if (std::abs(errors[j]) >= std::min(worst, std::max(worst / 2, 3.0)))
      agreement.targets.push_back(targets[j].name);
  }
  return agreement;
}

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
                                       {at(posterior, 0.05), at(posterior, 0.95)},
                                       probabilities_of(space.varied()[k], posterior.column(k))});
    InputPosterior& added = inputs.back().second;
    added.bayes_factors = bayes_factors_of(space.varied()[k], space, added.probabilities);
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
