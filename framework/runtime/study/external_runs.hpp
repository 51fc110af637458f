// With no simulator, a study asks for runs in a table, and finds their results among the user's
// rows.
#pragma once

#include <deque>
#include <map>

#include "input/experiment/read_data.hpp"
#include "runtime/study/problem.hpp"

namespace winnow {

/// The table, inside a study's folder, that asks for runs.
inline constexpr const char* next_points_file = "next_points.csv";
/// The folder, inside a study's, where results may be put.
inline constexpr const char* returned_folder = "returned";

/// Thrown when a study can go no further until runs are made elsewhere.
struct Waiting : std::exception {
  const char* what() const noexcept override { return "waiting for outside runs"; }
};

struct ExternalRuns {
  std::map<std::size_t, std::vector<std::size_t>> filled;  ///< by stage: the runs that are new
  std::vector<DataRow> unasked;                            ///< rows that answer no request
  std::vector<Location> conflicts;  ///< rows that differ from the result that their run has
};

/// Gives each run the row that has its seed or, failing that, its inputs, which may be rounded.
/// The order of the rows changes nothing, and a row that was taken before is not taken again.
ExternalRuns take_external_runs(const std::vector<DataRow>& rows, const Problem& problem,
                                std::deque<Stage>& stages);

}  // namespace winnow
