// Stored runs that are made again, to see whether the model is still the one that made them.
#pragma once

#include <deque>
#include <map>

#include "core/json.hpp"
#include "runtime/study/experiment.hpp"

namespace winnow {

struct StoredRun {
  const Stage* stage;
  std::size_t index;

  const RunRecord& record() const { return stage->runs[index]; }
  std::span<const double> outputs() const { return stage->outputs.row(index); }
};

/// Up to `most` good runs of the study's own, no two with the same values in the `columns`, since
/// runs that died out look alike under any model. Any first few are spread over all stages.
std::vector<StoredRun> varied_runs(const std::deque<Stage>& stages,
                                   std::span<const std::size_t> columns, std::size_t most);

/// Makes the runs again, with their own seeds or, if `reseeded`, with others. Nothing is stored.
Stage run_again(Simulator& simulator, std::span<const StoredRun> runs, bool reseeded = false);

/// A set of outputs in which a series is held from some time on, since a run that differs at one
/// time cannot be trusted at a later one.
struct OutputSpans {
  std::map<std::string, double> starts{};

  /// A plain output's name, or its series' name with "[]" after it.
  static std::string key_of(const std::string& name);
  void add(const std::string& name);
  bool holds(const std::string& name) const;
  bool empty() const { return starts.empty(); }
};

/// How the repeats differed from what was stored.
struct Repeats {
  std::size_t runs = 0;    ///< that ended well
  OutputSpans changed{};   ///< the values differ, and again on a second try
  OutputSpans unsteady{};  ///< the model does not even repeat itself
  OutputSpans lost{};      ///< a stored run has it, and its repeat does not
  OutputSpans gained{};    ///< a repeat has it, and no stored run does
  std::string failure{};   ///< the message of a repeat that failed

  bool differs_in(const std::string& name) const { return changed.holds(name) || lost.holds(name); }
};

/// A routine check costs a handful of runs. After a known change, which may affect only a part of
/// the ranges, as many are made as is cheap.
enum class RepeatEffort : std::uint8_t { routine, after_a_change };

/// The stages must have the experiment's inputs and columns.
Repeats repeat_stored_runs(const Experiment& experiment, const std::deque<Stage>& stages,
                           RepeatEffort effort);

}  // namespace winnow
