// What a decision finds. docs/decisions.md explains each part.
#pragma once

#include "core/remarks.hpp"
#include "input/experiment/decision_file.hpp"
#include "numerics/statistics/value_of_information.hpp"
#include "runtime/study/stored_result.hpp"

namespace winnow::decision {

enum class Dominance : std::uint8_t { none, dominated, extendedly_dominated, not_allowed };
inline std::span<const std::string_view> value_names(Dominance /*any*/) {
  static constexpr std::array<std::string_view, 4> names{"efficient", "dominated",
                                                         "extendedly_dominated", "not_allowed"};
  return names;
}

/// A listed option, or one setting of the levers, as its own runs value it.
struct Alternative {
  std::string name{};
  std::vector<double> levers{};
  std::vector<MonteCarloEstimate> measures{};  ///< of the decision's file, in its order
  /// Its first objective less that of the best, at the same draws and seeds.
  MonteCarloEstimate difference{};
  double chance_best = std::nan("");
  /// In its two objectives, or in cost and effect.
  Dominance dominance = Dominance::none;
  double icer = std::nan("");  ///< against the next cheaper option that is efficient

  bool is_allowed() const { return dominance != Dominance::not_allowed; }
};

struct InformationValue {
  MonteCarloEstimate in_all{};
  ByName<MonteCarloEstimate> by_input{}, by_group{};
};

/// The emulator's first objective along one lever, with the others at their best.
struct LeverProfile {
  std::vector<double> values{}, means{}, sds{};
  std::vector<bool> allowed{};
};

struct Decision {
  std::vector<Alternative> alternatives{};
  std::optional<std::size_t> best{};  ///< none if there are two objectives, or nothing is allowed
  std::optional<InformationValue> information{};
  std::size_t runs = 0,
              draws = 0;  ///< all runs, and the draws at which each alternative was valued

  /// A row for each willingness to pay: that, the EVPI, and each option's chance of being best.
  Matrix acceptability{};
  /// A row for each draw: each option's cost less the first's, and then the same of the effects.
  Matrix plane{};

  std::vector<std::string> levers{};
  std::vector<Interval> as_good{};
  std::vector<LeverProfile> profiles{};

  NamedTable run_table{};  ///< each run's option or levers, draw and measures
  Remarks account{};
};

/// A chance that no run showed may still be 3 in their number, so its error is at least half of
/// that.
void allow_for_unseen_events(Alternative& alternative, const DecisionFile& file, std::size_t runs);

/// How many standard errors a requirement is broken by; below 0 if it is met.
double excess_in_errors(const Requirement& requirement, const Alternative& alternative,
                        const DecisionFile& file);

/// Marks the allowed alternatives that another beats in both of two measures.
void mark_dominated(std::vector<Alternative>& alternatives, const DecisionFile& file,
                    std::size_t one, std::size_t other);

/// Marks dominance in cost and effect, strong and extended, and gives the others their ICERs.
void rank_by_cost(std::vector<Alternative>& alternatives, const DecisionFile& file);

}  // namespace winnow::decision
