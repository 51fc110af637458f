#pragma once

#include <filesystem>
#include <variant>

#include "input/tables/table.hpp"
#include "runtime/host/workers.hpp"
#include "runtime/study/problem.hpp"

namespace winnow::jobs {

/// A table with a column per input, or rows of all inputs in the user's units.
using PointSource = std::variant<std::filesystem::path, Matrix>;

struct GivenPoints {
  Remarks account;  ///< of the table's columns
  std::optional<Table> table;
  Matrix inputs;

  /// With `for_the_model`, the table may omit inputs that the simulator never receives.
  GivenPoints(const PointSource& source, const Problem& problem, bool for_the_model = false);
  Location where(std::size_t row) const {
    return table ? table->where(row) : Location{"point " + std::to_string(row + 1)};
  }
};

/// For jobs that write no summary: passes on each unused thing that could change the answer.
void warn_of_unused(const Remarks& account, Progress& progress);

}  // namespace winnow::jobs
