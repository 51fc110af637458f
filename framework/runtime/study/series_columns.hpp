// A program or a table reveals the times of its series only by reporting them, so a study gains
// columns as its runs come in.
#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "core/run_table.hpp"
#include "runtime/study/problem.hpp"

namespace winnow {

/// The outputs for which there are values.
struct SeenOutputs {
  std::set<std::string> plain{};
  /// By series. A model gives dates or numbers; if it gives both, the first kind counts.
  std::map<std::string, std::pair<bool, std::set<double>>> times{};
  std::vector<std::string> unshared{};  ///< series whose runs each have times of their own
  std::optional<double> time_zero{};    ///< its date, if the model gives dates beside its own times

  void add(const std::string& name);
  /// Adds the outputs that the runs reported, whether or not they have a column yet.
  void add(const std::deque<Stage>& stages, const std::vector<OutputColumn>& columns);
  std::optional<double> earliest_date(const std::vector<OutputColumn>& declared) const;
};

/// The `declared` outputs plus the times that were seen. An output named NAME[t] becomes a time of
/// the series NAME. A scalar output is replaced by a series of the same name, unless it has values
/// of its own. A series that was declared whole is unchanged. Last come the outputs that were seen
/// and not declared, except those named like one of the `inputs`.
std::vector<OutputColumn> with_seen_times(const std::vector<OutputColumn>& declared,
                                          const SeenOutputs& seen, const Calendar& calendar,
                                          const Location& where,
                                          const std::vector<std::string>& inputs);

/// Moves a stage's outputs from the columns `before` to new ones. A value that has no new
/// column stays with its run.
void rearrange(Stage& stage, const std::vector<OutputColumn>& before, const OutputIndex& columns);

/// Adds what is never stored: each series after its run has ended, as `after_end` says, the
/// reported series and the derived quantities.
void complete_outputs(Stage& stage, const Problem& problem);
void continue_ended_series(Stage& stage, const Problem& problem);

/// For each run, whether it succeeded but ended before a target's time, and so cannot match.
std::vector<bool> ended_before_a_target(const Stage& stage, const Problem& problem);

}  // namespace winnow
