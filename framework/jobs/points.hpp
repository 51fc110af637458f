#pragma once

#include <cmath>
#include <filesystem>
#include <variant>

#include "input/experiment/read_inputs.hpp"

namespace winnow::jobs {

/// A table with a column per input, or rows of all inputs in the user's units.
using PointSource = std::variant<std::filesystem::path, Matrix>;

struct GivenPoints {
  std::optional<Table> table;
  Matrix inputs;

  /// With `for_the_model`, the table may omit inputs that the simulator never receives.
  GivenPoints(const PointSource& source, const InputSpace& space, bool for_the_model = false) {
    const auto* path = std::get_if<std::filesystem::path>(&source);
    inputs = path != nullptr
                 ? read_points(table.emplace(Table::read(*path, names_of(space.all()))), space,
                               for_the_model ? std::optional(std::nan("")) : std::nullopt)
                 : std::get<Matrix>(source);
  }
  Location where(std::size_t row) const {
    return table ? table->where(row) : Location{"point " + std::to_string(row + 1)};
  }
};

}  // namespace winnow::jobs
