#pragma once

#include <vector>

#include "core/run_table.hpp"
#include "report/csv_writer.hpp"
#include "runtime/study/problem.hpp"

namespace winnow {

/// The word for a run's status in the CSV column `status`.
inline const char* status_word(RunStatus status) {
  return status == RunStatus::ok ? "ok" : status == RunStatus::missing ? "missing" : "failed";
}

/// A table with a row per finished run: inputs, outputs, and how the run went.
class RunRows {
 public:
  /// Writes the scalar and the emulated outputs, or with `series` every output.
  RunRows(std::ostream& stream, const Problem& problem, bool series, bool with_stage);

  void write(const Stage& stage);

 private:
  CsvWriter csv_;
  std::vector<std::size_t> columns_;
  bool with_stage_;
  std::vector<const InputRange*> inputs_;
};

}  // namespace winnow
