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
    for (const OutputColumn& output : declared) {
      names_.push_back(output.name);
      places_.push_back(columns_.find(output.name));
    }
  }

  std::size_t declared() const { return places_.size(); }

  /// Fills a run's row, and returns the outputs that have no column in it.
  ExtraOutputs place(std::span<const double> values, const ExtraOutputs& extra,
                     std::span<double> row) const {
    for (std::size_t j = 0; j < places_.size(); ++j) {
      // A part of a run gives only its own times, and leaves the earlier ones as they are.
      if (const auto column = places_[j]; column && !std::isnan(values[j]))
        row[*column] = values[j];
    }
    ExtraOutputs left;
    extra.each([&](const std::string& name, double value) {
      const auto column = columns_.find(name);
      column ? void(row[*column] = value) : left.add(name, value);
    });
    for (std::size_t j = 0; j < places_.size(); ++j) {
      if (!places_[j]) place_single_step(names_[j], values[j], left, row);
    }
    left.each_output(
        [&](const auto& name, double value) { place_single_step(name, value, left, row); });
    return left;
  }

 private:
  /// One number, where other runs give a series, is a run that ended at its first step.
  void place_single_step(const std::string& name, double value, const ExtraOutputs& loose,
                         std::span<double> row) const {
    const std::vector<std::size_t>& times = columns_.series(name);
    if (times.empty() || !std::ranges::all_of(times, [&](auto j) { return std::isnan(row[j]); }))
      return;
    bool has_times = false;
    loose.each_output([&](const std::string& other, double /*value*/) {
      has_times |= other != name && series_or_name(other) == name;
    });
    if (!has_times) row[times[0]] = value;
  }

  std::vector<std::string> names_;
  OutputIndex columns_;
  std::vector<std::optional<std::size_t>> places_;
};

}  // namespace winnow
