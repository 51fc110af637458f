// Where in the inputs' ranges the simulator fails, as far as its runs show.
#pragma once

#include <optional>

#include "runtime/host/emulator.hpp"
#include "runtime/study/stored_result.hpp"
#include "runtime/study/study.hpp"

namespace winnow {

class StoredStudy;

struct FailingRanges {
  double failing_share = 0;         ///< of the inputs' feasible part
  ByName<Interval> failing_inputs;  ///< the inputs' ranges that locate the failing part
  /// The same for inputs whose values are words.
  std::optional<ByName<std::vector<std::string>>> failing_words{};
  WINNOW_FIELDS(failing_share, failing_inputs, failing_words)
};

/// A classifier that predicts whether a run fails. The failing part is where the chance of success
/// is under half of that in the good part, so purely random failures give no failing part.
class FailureMap {
 public:
  /// Learns a map and stores it under `key`. Returns nothing if the runs show no failing part.
  static std::optional<FailureMap> learn(Study& study, const std::string& key);
  static std::optional<FailureMap> load(Study& study, const std::string& key);
  static std::optional<FailureMap> load(const StoredStudy& study, const std::string& key);

  /// For a block of points: 0 outside the failing part, and more the deeper inside it.
  std::vector<double> depth(const Matrix& points) const;
  std::vector<double> chances(const Matrix& points, const Host& host) const;

  /// Makes this the map that `predict` uses.
  FailingRanges conclude(Store& store) const;
  static constexpr const char* final_key = "failures";

 private:
  struct Facts {
    double limit = 0;  ///< the chance of failure at which the failing part begins
    FailingRanges ranges{};
    void fields(Fields& json) {
      json.field("limit", limit);
      ranges.fields(json);
    }
  };
  FailureMap(Fit fit, Facts facts) : fit_(std::move(fit)), facts_(std::move(facts)) {}
  void save(Store& store, const std::string& key) const;

  Fit fit_;
  Facts facts_;
};

}  // namespace winnow
