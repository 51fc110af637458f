#include "methods/outcome_sampling/importance_estimator.hpp"

#include <nlohmann/json.hpp>
#include <winnow/bytes.hpp>

#include "numerics/statistics/statistics.hpp"

namespace winnow::outcome_sampling {

ImportanceSample ImportanceSample::of(const ProposalDraws& draws, const OutcomeRunner& runner) {
  ImportanceSample drawn{draws.points, {}, std::vector<double>(draws.points.rows())};
  drawn.from_prior =
      std::ranges::all_of(draws.densities, [](double density) { return density == 1; });
  for (const double density : draws.densities) {
    drawn.weights.push_back(drawn.from_prior
                                ? 1 / static_cast<double>(draws.points.rows())
                                : 1 / (density * draws.tried * runner.feasible_share()));
  }
  return drawn;
}

void ImportanceSample::save(Store& store, const std::string& key) const {
  Writer writer;
  writer.put(points);
  writer.put(weights);
  writer.put(guesses);
  writer.put(expected);
  writer.put(expected_variance);
  store.put(key, {{"from_prior", from_prior}}, writer.bytes());
}

ImportanceSample ImportanceSample::load(const Store& store, const std::string& key) {
  const std::string bytes = store.state(key);
  Reader reader(bytes);
  return {reader.matrix(),      reader.vector<double>(), reader.vector<double>(),
          reader.get<double>(), reader.get<double>(),    store.facts(key).at("from_prior")};
}

void ImportanceEstimator::add(const ImportanceSample& drawn, const OutcomeRuns& judged,
                              double round_weight) {
  const auto count = static_cast<double>(std::ranges::count(judged.missing, false));
  prior_runs_ += drawn.from_prior ? count : 0;
  if (round_weight == 0) return;
  std::vector<double> residuals;
  std::vector<double> misses;
  for (std::size_t i = 0; i < judged.size(); ++i) {
    if (judged.missing[i]) continue;
    const double weight = drawn.weights[i] * (static_cast<double>(judged.size()) / count);
    residuals.push_back(weight * ((judged.held(i) ? 1 : 0) - drawn.guesses[i]));
    misses.push_back(judged.held(i) ? 0 : weight);
    failed_ += std::isinf(judged.margins[i]) ? round_weight * weight : 0;
    if (!judged.held(i)) continue;
    successes_.add_row(drawn.points.row(i));
    weights_.push_back(round_weight * weight);
  }
  round_weights_ += round_weight;
  holds_.value += round_weight * (drawn.expected + count * mean_of(residuals));
  holds_.variance +=
      square(round_weight) * (drawn.expected_variance + count * variance_of(residuals));
  misses_.value += round_weight * count * mean_of(misses);
  misses_.variance += square(round_weight) * count * variance_of(misses);
}

double ImportanceEstimator::effective_successes() const { return effective_sample_size(weights_); }

Matrix ImportanceEstimator::draws(Random& random) const {
  if (weights_.empty()) return {};
  std::vector<std::size_t> rows = resample(weights_, std::lround(effective_successes()), random);
  random.shuffle(rows);
  return successes_.select(rows);
}

}  // namespace winnow::outcome_sampling
