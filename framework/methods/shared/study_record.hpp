#pragma once

#include "input/text/options.hpp"
#include "runtime/study/problem.hpp"
#include "runtime/study/stored_result.hpp"

namespace winnow {

struct MethodEntry;

/// With scenarios, the run of each scenario is counted separately.
struct RunCounts {
  std::size_t simulator_runs = 0, failed_runs = 0;
  std::size_t verification_runs = 0, failed_verification_runs = 0;
  std::size_t missing_runs = 0, data_runs = 0;
  double simulator_seconds = 0;
  WINNOW_FIELDS(simulator_runs, failed_runs, verification_runs, failed_verification_runs,
                missing_runs, data_runs, simulator_seconds)

  std::size_t learned_from() const { return simulator_runs + data_runs; }
};

/// A study is unfinished while it runs, and after it was stopped.
enum class StudyState : std::uint8_t { unfinished, waiting, finished };

/// All that a store holds of its latest analysis.
struct StudyRecord {
  Store store;
  Json experiment;
  const MethodEntry& method;
  Problem problem;
  std::deque<Stage> stages;
  std::deque<Stage> set_aside;  ///< the runs of earlier analyses outside the present ranges
  RunCounts runs;
  StudyState state = StudyState::unfinished;
  std::optional<StoredResult> result;  ///< none until the method has something to say

  explicit StudyRecord(const Store& store);

  /// The method's options as the study had them, to be read again.
  Options settings() const;
  /// The options of the method's "design" or "acquisition" plugin, if it has one.
  std::optional<Options> plugin(const std::string& kind) const;
  /// Empty if the runs were made elsewhere.
  std::string simulator_name() const;
};

}  // namespace winnow
