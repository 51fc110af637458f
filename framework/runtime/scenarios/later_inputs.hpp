// Inputs that are uncertain only after the fit, such as prices, and the draws that carry them.
#pragma once

#include "input/experiment/prior_tables.hpp"
#include "runtime/scenarios/scenario_runner.hpp"

namespace winnow::projection {

/// Reads a map of inputs as an experiment's are read. None may take words.
InputSpace read_own_inputs(const Setting& inputs, const Setting& constraints,
                           const std::filesystem::path& folder, std::vector<PriorTable>& tables,
                           Remarks& remarks);

class LaterInputs {
 public:
  LaterInputs() = default;
  /// Those `in_formulas` need not reach the model, and do only if it has something of their name.
  LaterInputs(const Setting& inputs, const std::filesystem::path& folder,
              const std::vector<std::string>& in_formulas,
              const std::vector<CheckedScenario>& scenarios, ScenarioRunner& runner);

  const InputSpace& space() const { return space_; }

  /// All of their values at the first `count` draws. More draws begin with the same ones.
  Matrix values(std::size_t count, std::uint64_t seed, const Host& host) const;
  /// Gives a row of those values to each run.
  void add_to(SeededDraws& draws, const Matrix& values) const;

 private:
  InputSpace space_;
  std::vector<PriorTable> tables_;
  std::vector<Destination> destinations_;
};

}  // namespace winnow::projection
