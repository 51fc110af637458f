#include "numerics/statistics/statistics.hpp"
#include "runtime/decision/decision.hpp"

namespace winnow::decision {

void allow_for_unseen_events(Alternative& alternative, const DecisionFile& file, std::size_t runs) {
  for (const Requirement& requirement : file.requirements) {
    double& se = alternative.measures[requirement.measure].se;
    // A single run is made only where nothing is left to chance.
    if (requirement.is_chance && runs > 1) se = std::max(se, 1.5 / static_cast<double>(runs));
  }
}

double excess_in_errors(const Requirement& requirement, const Alternative& alternative,
                        const DecisionFile& file) {
  const auto [mean, se] = alternative.measures[requirement.measure];
  // A mean that equals its limit must not break it by a rounding error.
  const double rounding = 1e-9 * std::abs(requirement.limit) + 1e-300;
  return (file.measures[requirement.measure].sign * (mean - requirement.limit) - rounding) /
         std::max(se, rounding / 100);
}

void mark_dominated(std::vector<Alternative>& alternatives, const DecisionFile& file,
                    std::size_t one, std::size_t other) {
  const auto gains = [&](const Alternative& of) {
    return std::pair(file.measures[one].sign * of.measures[one].mean,
                     file.measures[other].sign * of.measures[other].mean);
  };
  for (Alternative& own : alternatives) {
    const auto beats_it = [&](const Alternative& rival) {
      return rival.is_allowed() && gains(rival) != gains(own) &&
             gains(rival).first >= gains(own).first && gains(rival).second >= gains(own).second;
    };
    if (own.is_allowed() && std::ranges::any_of(alternatives, beats_it))
      own.dominance = Dominance::dominated;
  }
}

void rank_by_cost(std::vector<Alternative>& alternatives, const DecisionFile& file) {
  mark_dominated(alternatives, file, DecisionFile::cost, DecisionFile::effect);
  const auto gap = [](const Alternative* from, const Alternative* to, std::size_t measure) {
    return to->measures[measure].mean - from->measures[measure].mean;
  };
  const auto ratio = [&](const Alternative* from, const Alternative* to) {
    return gap(from, to, DecisionFile::cost) / gap(from, to, DecisionFile::effect);
  };
  std::vector<double> costs;
  costs.reserve(alternatives.size());
  for (const Alternative& one : alternatives)
    costs.push_back(one.measures[DecisionFile::cost].mean);
  std::vector<Alternative*> frontier;
  std::vector<std::pair<Alternative*, const Alternative*>> twins;
  for (const std::size_t d : order_of(costs)) {
    Alternative* next = &alternatives[d];
    if (next->dominance != Dominance::none) continue;
    if (!frontier.empty() && gap(frontier.back(), next, DecisionFile::effect) == 0) {
      twins.emplace_back(next, frontier.back());
      continue;
    }
    while (frontier.size() > 1 && frontier.back()->icer > ratio(frontier.back(), next)) {
      frontier.back()->dominance = Dominance::extendedly_dominated;
      frontier.back()->icer = std::nan("");
      frontier.pop_back();
    }
    if (!frontier.empty()) next->icer = ratio(frontier.back(), next);
    frontier.push_back(next);
  }
  for (const auto& [twin, first] : twins)
    std::tie(twin->dominance, twin->icer) = std::pair(first->dominance, first->icer);
}

}  // namespace winnow::decision
