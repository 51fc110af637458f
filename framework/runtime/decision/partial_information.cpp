#include "runtime/decision/partial_information.hpp"

#include "input/experiment/vector_inputs.hpp"

namespace winnow::decision {
ByName<std::vector<std::size_t>> groups_among(const std::vector<std::string>& inputs,
                                              const DecisionFile& file) {
  std::vector<InputGroup> groups = file.groups;
  for (const std::string& input : inputs) {
    const std::string vector = vector_or_name(input);
    if (vector != input && std::ranges::count(groups, vector, &InputGroup::name) == 0)
      groups.push_back({vector, {vector}});
  }
  ByName<std::vector<std::size_t>> places;
  for (const auto& [name, members, where] : groups) {
    std::vector<std::size_t>& own = places.emplace_back(name, std::vector<std::size_t>()).second;
    for (const std::string& member : members) {
      const std::size_t before = own.size();
      for (std::size_t k = 0; k < inputs.size(); ++k) {
        if (stands_for(member, inputs[k])) own.push_back(k);
      }
      if (own.size() == before)
        throw InputError(where, unknown_name("uncertain input", member, inputs));
    }
  }
  return places;
}

void add_partial_information(const NamedTable& inputs, const Matrix& benefits,
                             const DecisionRuns& runs, Random* random,
                             InformationValue& information) {
  ByName<std::vector<std::size_t>> sets = groups_among(inputs.columns, runs.file());
  const std::size_t groups = sets.size();
  for (std::size_t k = 0; k < inputs.columns.size(); ++k)
    sets.emplace_back(inputs.columns[k], std::vector{k});
  std::vector<MonteCarloEstimate> values(sets.size());
  runs.runner().workers().host().parallel_for(
      sets.size(), [&, seed = random != nullptr ? (*random)() : 0](std::size_t s) {
        Random own(mix(seed, s));
        values[s] = partial_information(inputs.values.select_columns(sets[s].second), benefits,
                                        runs.distinct_draws(), random != nullptr ? &own : nullptr);
        // Knowing a part cannot be worth more than knowing all.
        values[s].mean = std::min(values[s].mean, information.in_all.mean);
      });
  for (std::size_t s = 0; s < sets.size(); ++s)
    (s < groups ? information.by_group : information.by_input)
        .emplace_back(sets[s].first, values[s]);
}

}  // namespace winnow::decision
