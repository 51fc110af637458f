// Which version of the model, and which ranges, each stored run came from.
#pragma once

#include "runtime/study/repeats.hpp"

namespace winnow {

/// The runs of a folder up to the moment when its model or its ranges changed. The runs after the
/// last such moment are of the model that the analysis itself records.
struct Generation {
  std::int64_t last_stage = 0;
  std::string options, files;  ///< of its simulator: as JSON text, and their checksum
  /// The outputs that the next model gives differently, and those that only it gives.
  OutputSpans outdated{}, lacking{};
  bool narrower = false;  ///< the next ranges reach where these runs could not go
};

/// For each row of all inputs, whether it lies within the ranges and meets the constraints.
std::vector<bool> points_inside(const Matrix& inputs, const InputSpace& space);

/// For a study with a simulator: if the runs of its `data` were made with a shorter horizon, marks
/// the later times as unknown, so that those runs are not taken to have broken off.
void mark_horizon_of_data(std::deque<Stage>& stages, const Problem& problem);

class Lineage {
 public:
  /// That of an analysis's record.
  explicit Lineage(const Json& record);
  void store_in(Json& record) const;

  void add(Generation generation);
  /// Whether an earlier version of the model had these options.
  bool had_options(const std::string& options) const {
    return std::ranges::count(generations_, options, &Generation::options) > 0;
  }

  /// Sets each stage's `unknown` and `inherited`.
  void mark(std::deque<Stage>& stages, const Problem& problem) const;
  /// Marks the stages, empties their outdated values, and takes out and returns the runs of
  /// earlier analyses that lie outside the present ranges or constraints. The store keeps all.
  std::deque<Stage> put_to_use(std::deque<Stage>& stages, const Problem& problem,
                               std::int64_t analysis) const;

 private:
  std::vector<Generation> generations_;
};

}  // namespace winnow
