#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>
#include <winnow/matrix.hpp>

#include "core/outputs.hpp"

namespace winnow {

/// The numbers are stored, so they never change. A missing run was to be made elsewhere, and the
/// study went on without it.
enum class RunStatus : std::uint8_t { pending = 0, ok = 1, failed = 2, missing = 3 };
enum class Role : std::uint8_t { data = 0, training = 1, verification = 2 };

struct RunRecord {
  std::size_t point = 0;  ///< row of its stage's points
  std::uint64_t seed = 0;
  RunStatus status = RunStatus::pending;
  double seconds = 0;
  std::string message{};  ///< why it failed
  ExtraOutputs extra{};   ///< what it gave that has no column yet

  static constexpr const char* late = "it came after the study had gone on";
  /// Whether the study went on without this run, even if its result has come since.
  bool was_missing() const { return status == RunStatus::missing || message == late; }
};

/// Points that were proposed together, and their runs. A point's replicates are adjacent.
struct Stage {
  std::int64_t id = 0;
  std::int64_t analysis = 0;
  std::string key{};    ///< unique within its analysis
  std::string label{};  ///< for people, such as "wave 2"
  Role role = Role::training;
  Matrix inputs{};  ///< a row per point, with all inputs, in the user's units
  std::vector<RunRecord> runs{};
  Matrix outputs{};  ///< a row per run
  /// By column, whether the version of the model that made these runs did not give it. A gap there
  /// does not mean that a run had ended. Empty if there is no such column.
  std::vector<bool> unknown{};
  bool of_narrower_ranges = false;
  /// It was made for narrower ranges, or lacks an output that is emulated, and so cannot stand in
  /// for a first design.
  bool inherited = false;

  bool knows(std::size_t column) const { return unknown.empty() || !unknown[column]; }

  std::size_t count(RunStatus status) const {
    return std::ranges::count(runs, status, &RunRecord::status);
  }
  /// Whether it has a good run that the study made or asked for.
  bool has_own_results() const { return role != Role::data && count(RunStatus::ok) > 0; }
  /// The indices of the runs that have this status, in rising order.
  std::vector<std::size_t> runs_with(RunStatus status) const {
    std::vector<std::size_t> indices;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (runs[i].status == status) indices.push_back(i);
    }
    return indices;
  }
  /// Whether any run gave outputs that have no column yet.
  bool has_extras() const {
    return std::ranges::any_of(runs, [](const RunRecord& run) { return !run.extra.bytes.empty(); });
  }
};

}  // namespace winnow
