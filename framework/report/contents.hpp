#pragma once

#include "methods/result.hpp"
#include "runtime/problem.hpp"

namespace winnow {

/// All that a store holds of its latest analysis.
struct Contents {
  Store store;
  Json experiment;
  Problem problem;
  std::deque<Stage> stages;
  Result result;  ///< with the status "unfinished" while the study runs, or after it was stopped
  Json summary;

  explicit Contents(const Store& store);

  /// The result's table of that name, or null.
  const NamedTable* table(const std::string& name) const;
};

}  // namespace winnow
