#include "runtime/decision/lever_information.hpp"

#include <fmt/format.h>

#include "numerics/statistics/balanced_rows.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/decision/partial_information.hpp"
#include "runtime/host/emulator.hpp"

namespace winnow::decision {
namespace {

/// Every setting is valued at one in a few of these draws, chosen to be balanced.
constexpr std::size_t information_pool = 1600, information_stride = 4;
constexpr std::size_t most_emulated_runs = 400, search_resamples = 12;

/// Each column, from 0 at its least value to 1 at its largest.
Matrix within_unit_range(Matrix table) {
  for (std::size_t k = 0; k < table.columns(); ++k) {
    const auto [least, most] = std::ranges::minmax(table.column(k));
    for (std::size_t i = 0; i < table.rows(); ++i)
      table(i, k) = (table(i, k) - least) / (most - least + 1e-300);
  }
  return table;
}

/// Runs that share a draw share its seed, whose noise would pass for an effect of that draw's
/// inputs. So only one is kept for each draw: the one that is furthest from the best levers.
std::vector<std::size_t> one_for_each_draw(const SearchRuns& made, std::span<const double> best) {
  std::map<std::size_t, std::pair<double, std::size_t>> furthest;
  for (std::size_t i = 0; i < made.draws.size(); ++i) {
    auto& kept = furthest[made.draws[i]];
    kept = std::max(kept, {squared_distance(made.points.row(i), best), i});
  }
  std::vector<std::size_t> rows;
  rows.reserve(furthest.size());
  for (const auto& [draw, kept] : furthest) rows.push_back(kept.second);
  return rows;
}

}  // namespace

InformationValue information_for_levers(const SearchRuns& made, const Matrix& settings,
                                        const PluginInstance& emulator, const DecisionRuns& runs,
                                        std::uint64_t seed) {
  NamedTable inputs =
      runs.uncertain_inputs(std::max(information_pool, std::ranges::max(made.draws) + 1));
  if (inputs.columns.empty()) return {};
  const Matrix units = within_unit_range(inputs.values);
  const std::vector<std::size_t> draws =
      balanced_rows(units.slice(0, information_pool), information_stride);
  const std::vector<std::size_t> used = runs.is_deterministic()
                                            ? first_indices(made.draws.size())
                                            : one_for_each_draw(made, settings.row(0));
  const std::size_t count = used.size();
  Matrix points;
  const auto add_point = [&](std::span<const double> levers, std::size_t draw) {
    std::vector<double> row(levers.begin(), levers.end());
    std::ranges::copy(units.row(draw), std::back_inserter(row));
    points.add_row(row);
  };
  for (const std::size_t i : used) add_point(made.points.row(i), made.draws[i]);
  for (std::size_t i = 0; i < draws.size() * settings.rows(); ++i)
    add_point(settings.row(i % settings.rows()), draws[i / settings.rows()]);

  Matrix rest = Matrix::copy_of(elements_at(made.benefits, used).data(), count, 1);
  const Matrix smooth = Smoother(points, rest).fit(rest);
  for (std::size_t i = 0; i < count; ++i) rest(i, 0) -= smooth(i, 0);
  Random random(seed);
  const std::vector<std::size_t> some =
      draw_indices(count, std::min(count, most_emulated_runs), random);
  const Fit fit = Fit::train(
      emulator, {{points.select(some), rest.select(some)}, random(), runs.is_deterministic()});
  const Matrix finer =
      predict_all(fit, {points.slice(count, points.rows() - count), false}, emulator.host()).mean;
  // Where noise rules what the regression leaves, the emulator would only add chance to it.
  double noise = variance_of(rest.values());
  const double held_out =
      can_cross_validate(emulator)
          ? squared_distance(fit.cross_validate(points.select(some)).mean.values(),
                             rest.select(some).values()) /
                static_cast<double>(some.size())
          : noise;
  const double trust = 2 * held_out < noise ? 1 : 0;
  noise = std::fmin(noise, held_out);
  const auto benefits_by = [&](const Matrix& regression) {
    Matrix benefits(draws.size(), settings.rows());
    for (std::size_t i = 0; i < finer.rows(); ++i)
      benefits.data()[i] = regression(count + i, 0) + trust * finer(i, 0);
    return benefits;
  };
  const Matrix benefits = benefits_by(smooth);
  InformationValue information{{perfect_information(benefits)}};
  // Each resample chooses its terms anew, since a term that chance let in matters most here.
  std::vector<double> errors(search_resamples);
  emulator.host().parallel_for(errors.size(), [&, seed = random()](std::size_t r) {
    Random own(mix(seed, r));
    Matrix values = smooth.slice(0, count);
    for (std::size_t i = 0; i < count; ++i)
      values(i, 0) += own.chance(0.5) ? rest(i, 0) : -rest(i, 0);
    // The draws are resampled too, or a model with no noise would seem to have no error.
    std::vector<std::size_t> rows(draws.size());
    for (std::size_t& row : rows) row = own.below(rows.size());
    const Matrix again = benefits_by(Smoother(points, values).fit(values)).select(rows);
    errors[r] = square(perfect_information(again) - information.in_all.mean);
  });
  information.in_all.se = std::sqrt(mean_of(errors));
  inputs.values = inputs.values.select(draws);
  add_partial_information(inputs, benefits, runs, nullptr, information);

  // Each product of a lever and an input may be up to two standard errors and go unseen. Together
  // they could be worth about 0.4 of their sd, as any normal difference between two options is.
  const auto products = static_cast<double>(settings.columns() * units.columns());
  if (const double hidden = 0.4 * 2 * std::sqrt(noise * products / static_cast<double>(count));
      2 * hidden > information.in_all.mean + 1e-6 * std::sqrt(variance_of(made.benefits)))
    runs.runner().account.add(
        "chance", {},
        fmt::format("The model's own chance could put the value of information out by up to about "
                    "{:.2g}. To measure it well, list a few settings as 'options'.",
                    hidden));
  return information;
}

}  // namespace winnow::decision
