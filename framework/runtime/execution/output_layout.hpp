#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/run_table.hpp"
#include "input/tables/output_index.hpp"

namespace winnow {

/// Maps a simulator's outputs to the study's columns, which may have more times than were declared.
class OutputLayout {
 public:
  OutputLayout(const std::vector<OutputColumn>& declared, OutputIndex columns)
      : columns_(std::move(columns)) {
    for (const OutputColumn& output : declared) places_.push_back(columns_.find(output.name));
  }

  std::size_t declared() const { return places_.size(); }

  /// Fills a run's row, and returns the outputs that have no column in it.
  ExtraOutputs place(std::span<const double> values, const ExtraOutputs& extra,
                     std::span<double> row) const {
    for (std::size_t j = 0; j < places_.size(); ++j) {
      if (const auto column = places_[j]) row[*column] = values[j];
    }
    ExtraOutputs left;
    extra.each([&](const std::string& name, double value) {
      const auto column = columns_.find(name);
      column ? void(row[*column] = value) : left.add(name, value);
    });
    return left;
  }

 private:
  OutputIndex columns_;
  std::vector<std::optional<std::size_t>> places_;
};

}  // namespace winnow
