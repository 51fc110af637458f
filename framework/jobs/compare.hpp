#pragma once

#include <filesystem>

#include "runtime/study/stored_result.hpp"

namespace winnow::jobs {

struct ModelComparison {
  /// A row for each study: its log evidence, and its log Bayes factor against the likeliest, each
  /// with its standard error; and its probability if all were equally likely before.
  NamedTable table;
  std::vector<std::string> warnings;
};

/// Compares separate fits to the same data. One whose evidence cannot be trusted is refused.
ModelComparison compare(const std::vector<std::string>& folders);

}  // namespace winnow::jobs
