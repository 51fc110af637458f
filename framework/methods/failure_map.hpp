// Where in the inputs' ranges the simulator fails, as far as its runs show.
#pragma once

#include <optional>

#include "runtime/emulator.hpp"
#include "runtime/study.hpp"

namespace winnow {

class StoredStudy;

/// A classifier of the runs, as failed or not. Its failing part is where a run's chance of ending
/// well is under half of what it is in the good part, so failures at random give none.
class FailureMap {
 public:
  /// Stores one under `key` and gives it, if the runs so far show a failing part.
  static std::optional<FailureMap> learn(Study& study, const std::string& key);
  static std::optional<FailureMap> load(Study& study, const std::string& key);
  static std::optional<FailureMap> load(const StoredStudy& study, const std::string& key);

  /// For a block of points: 0 outside the failing part, and more the deeper inside it.
  std::vector<double> depth(const Matrix& points) const;
  std::vector<double> chances(const Matrix& points, const Host& host) const;

  /// Adds `failing_share` and `failing_inputs` to a result, and makes this the map that `predict`
  /// uses.
  void conclude(Store& store, Json& facts) const;
  static constexpr const char* final_key = "failures";

 private:
  FailureMap(Fit fit, const Json& facts);

  Fit fit_;
  double limit_;
  std::string facts_;
};

}  // namespace winnow
