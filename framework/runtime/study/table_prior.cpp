#include "runtime/study/table_prior.hpp"

#include <fmt/format.h>
#include <algorithm>

#include <numeric>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// More draws than these change the mixture, or its test, too little to be worth the time.
constexpr std::size_t most_draws_fitted = 4000, most_draws_compared = 1000;

/// Whether a log-normal fits these values better than a normal.
bool is_better_in_logs(std::vector<double> values) {
  if (std::ranges::min(values) <= 0) return false;
  const double plain = std::log(variance_of(values));
  for (double& value : values) value = std::log(value);
  return std::log(variance_of(values)) + 2 * mean_of(values) < plain;
}

Matrix draws_of_mixture(const std::vector<MixturePart>& parts, std::size_t count, Random& random) {
  std::vector<double> weights, normals(parts[0].mean.size());
  std::ranges::transform(parts, std::back_inserter(weights), &MixturePart::weight);
  Matrix draws;
  for (const std::size_t p : resample(weights, count, random)) {
    for (double& normal : normals) normal = random.normal();
    std::vector<double> row = parts[p].mean;
    for (std::size_t k = 0; k < row.size(); ++k)
      row[k] += std::inner_product(parts[p].factor[k].begin(), parts[p].factor[k].end(),
                                   normals.begin(), 0.0);
    draws.add_row(row);
  }
  return draws;
}

/// The mixture for the input that comes after those with these values.
std::vector<WeightedNormal> mixture_given(const std::vector<MixturePart>& parts,
                                          std::span<const double> before) {
  std::vector<WeightedNormal> given;
  std::vector<double> logs, scores(before.size() + 1);
  for (const auto& [weight, mean, factor] : parts) {
    const auto expected = [&, &mean = mean, &factor = factor](std::size_t k) {
      return std::inner_product(factor[k].begin(), factor[k].end() - 1, scores.begin(), mean[k]);
    };
    double log_weight = std::log(weight);
    for (std::size_t k = 0; k < before.size(); ++k) {
      scores[k] = (before[k] - expected(k)) / factor[k][k];
      log_weight -= square(scores[k]) / 2 + std::log(factor[k][k]);
    }
    logs.push_back(log_weight);
    given.push_back({0, expected(before.size()), factor[before.size()].back()});
  }
  const std::vector<double> weights = weights_from_logs(logs);
  for (std::size_t p = 0; p < given.size(); ++p) given[p].weight = weights[p] / sum_of(weights);
  return given;
}

std::optional<TablePrior> smoothed_table(const PriorTable& table, const InputSpace& space,
                                         Remarks& remarks) {
  Random random(1);
  const Matrix some = table.rows.select(
      draw_indices(table.rows.rows(), std::min(table.rows.rows(), most_draws_fitted), random));
  TablePrior prior;
  std::vector<std::vector<double>> columns;
  for (std::size_t k = 0; k < table.inputs.size(); ++k) {
    const InputRange& input = space.all()[space.place_of(table.inputs[k])];
    if (!input.linked) continue;
    if (!(variance_of(some.column(k)) > 0) || some.rows() < 4 * table.inputs.size())
      throw InputError(table.where, fmt::format("the draws of '{}' are too few, or all the same. "
                                                "Give more, or fix it at a value.",
                                                input.name));
    prior.inputs.push_back(input.name);
    prior.logs.push_back(input.lower > 0 && is_better_in_logs(some.column(k)));
    columns.push_back(some.column(k));
  }
  if (columns.empty()) return std::nullopt;
  Matrix rows(some.rows(), columns.size());
  for (std::size_t k = 0; k < columns.size(); ++k) {
    for (std::size_t i = 0; i < rows.rows(); ++i)
      rows(i, k) = prior.logs[k] ? std::log(columns[k][i]) : columns[k][i];
  }
  prior.parts = fit_normal_mixture(rows);
  const std::size_t count = std::min(rows.rows(), most_draws_compared);
  const double own = share_with_own_neighbour(rows.select(draw_indices(rows.rows(), count, random)),
                                              draws_of_mixture(prior.parts, count, random));
  // The share's sd is about 0.45 / √count, so this is over four of them.
  if (own > 0.5 + 2 / std::sqrt(static_cast<double>(count)))
    remarks.add(
        "smoothed " + prior.inputs[0], table.where,
        fmt::format("A fit takes the draws of {} as a mixture of normals, which misses some "
                    "of their shape. A draw's nearest neighbour is of its own kind {:.0f}% of "
                    "the time, where 50% would be a perfect match.",
                    listed(prior.inputs, 5), 100 * own));
  return prior;
}

}  // namespace

std::vector<TablePrior> table_priors_of(const std::vector<PriorTable>& tables,
                                        const InputSpace& space, Remarks& remarks) {
  std::vector<TablePrior> priors;
  for (const PriorTable& table : tables) {
    if (auto prior = smoothed_table(table, space, remarks)) priors.push_back(std::move(*prior));
  }
  return priors;
}

void link_priors(InputSpace& space, const std::vector<TablePrior>& tables,
                 const PlaceOfInput& place_of) {
  std::vector<PriorLink> links;
  for (const TablePrior& table : tables) {
    const auto shared = std::make_shared<const TablePrior>(table);
    std::vector<std::size_t> before;
    for (const std::string& name : table.inputs) {
      const std::size_t own = space.place_of(name);
      const Prior limits{table.logs[before.size()] ? Prior::log_mixture : Prior::mixture, 0, 0,
                         space.all()[own].lower, space.all()[own].upper};
      const auto given = [shared, before, limits](std::span<const double> inputs) {
        std::vector<double> values(before.size());
        for (std::size_t k = 0; k < before.size(); ++k)
          values[k] = shared->logs[k] ? std::log(inputs[before[k]]) : inputs[before[k]];
        Prior prior = limits;
        prior.parts = mixture_given(shared->parts, values);
        return prior;
      };
      links.push_back({own, given, before});
      before.push_back(own);
    }
  }
  for (PriorLink& link : links_by_formula(space.all(), place_of)) links.push_back(std::move(link));
  for (const auto& [own, given, parents] : links) {
    const InputRange& input = space.all()[own];
    for (const std::size_t k : parents) {
      const InputRange& parent = space.all()[k];
      if (!parent.fixed() && !space.varies(k))
        throw InputError(
            place_of(input.name),
            fmt::format("the prior of '{}' names '{}', which an equation settles. Write "
                        "that in terms of the other inputs.",
                        input.name, parent.name));
      if (input.linked.value().kind == Prior::mixture && input.calibrated != parent.calibrated)
        throw InputError(
            place_of(input.name),
            fmt::format("'{}' and '{}' share a table of draws, so the data cannot move "
                        "one alone. Give both the same 'calibrate'.",
                        input.name, parent.name));
    }
  }
  space.link(std::move(links));
}

}  // namespace winnow
