#include "methods/outcome/tally.hpp"

#include <nlohmann/json.hpp>
#include <winnow/bytes.hpp>

#include "numerics/statistics.hpp"

namespace winnow::outcome {

Placement Placement::of(const Draws& draws, const Bench& bench) {
  Placement placement{draws.points, {}, std::vector<double>(draws.points.rows())};
  placement.from_prior =
      std::ranges::all_of(draws.densities, [](double density) { return density == 1; });
  for (const double density : draws.densities) {
    placement.weights.push_back(placement.from_prior
                                    ? 1 / static_cast<double>(draws.points.rows())
                                    : 1 / (density * draws.tried * bench.feasible_share()));
  }
  return placement;
}

void Placement::save(Store& store, const std::string& key) const {
  Writer writer;
  writer.put(points);
  writer.put(weights);
  writer.put(guesses);
  writer.put(expected);
  writer.put(expected_variance);
  store.put(key, {{"from_prior", from_prior}}, writer.bytes());
}

Placement Placement::load(const Store& store, const std::string& key) {
  const std::string bytes = store.state(key);
  Reader reader(bytes);
  return {reader.matrix(),      reader.vector<double>(), reader.vector<double>(),
          reader.get<double>(), reader.get<double>(),    store.facts(key).at("from_prior")};
}

void Tally::add(const Placement& placement, const Verdicts& verdicts, double trust) {
  const auto count = static_cast<double>(std::ranges::count(verdicts.missing, false));
  prior_runs_ += placement.from_prior ? count : 0;
  if (trust == 0) return;
  std::vector<double> surprises;
  std::vector<double> misses;
  for (std::size_t i = 0; i < verdicts.size(); ++i) {
    if (verdicts.missing[i]) continue;
    const double weight = placement.weights[i] * (static_cast<double>(verdicts.size()) / count);
    surprises.push_back(weight * ((verdicts.held(i) ? 1 : 0) - placement.guesses[i]));
    misses.push_back(verdicts.held(i) ? 0 : weight);
    failed_ += std::isinf(verdicts.margins[i]) ? trust * weight : 0;
    if (!verdicts.held(i)) continue;
    successes_.add_row(placement.points.row(i));
    weights_.push_back(trust * weight);
  }
  trust_ += trust;
  holds_.value += trust * (placement.expected + count * mean_of(surprises));
  holds_.variance += square(trust) * (placement.expected_variance + count * variance_of(surprises));
  misses_.value += trust * count * mean_of(misses);
  misses_.variance += square(trust) * count * variance_of(misses);
}

double Tally::effective_successes() const {
  return weights_.empty() ? 0 : effective_sample_size(weights_);
}

Matrix Tally::draws(Random& random) const {
  if (weights_.empty()) return {};
  std::vector<std::size_t> rows = resample(weights_, std::lround(effective_successes()), random);
  random.shuffle(rows);
  return successes_.select(rows);
}

}  // namespace winnow::outcome
