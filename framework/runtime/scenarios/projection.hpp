// The runs of a projection, and the quantities that it tells of.
#pragma once

#include "input/experiment/experiment_file.hpp"
#include "runtime/inference/model_fit.hpp"

namespace winnow::projection {

/// One scenario's runs. All scenarios have the same draws and seeds, in the same order.
struct ScenarioRuns {
  std::string name;
  Problem problem;
  Stage stage;
  std::filesystem::path folder;  ///< of the study that keeps them
  ExperimentFile file{};         ///< of that study

  /// Whether some are being made elsewhere, and have not come back.
  bool awaited() const { return stage.count(RunStatus::pending) > 0; }
  /// NaN for a run that did not end well.
  double output(std::size_t run, std::size_t column) const {
    return stage.runs[run].status == RunStatus::ok ? stage.outputs(run, column) : std::nan("");
  }
  /// A row for each run, and a column for each of the problem's targets.
  Matrix outputs_at_targets() const;
};

/// Works out the derived quantities again, with the first scenario as their `baseline`.
void compare_with_first(std::vector<ScenarioRuns>& scenarios);

enum class DrawSource : std::uint8_t { posterior, region, conditioned };
inline std::span<const std::string_view> value_names(DrawSource /*any*/) {
  static constexpr std::array<std::string_view, 3> names{"posterior", "region", "conditioned"};
  return names;
}

enum class ConditioningWay : std::uint8_t { filter, weights, regression };
inline std::span<const std::string_view> value_names(ConditioningWay /*any*/) {
  static constexpr std::array<std::string_view, 3> names{"filter", "weights", "regression"};
  return names;
}

/// How runs were made to pass through the data.
struct Conditioning {
  ConditioningWay way = ConditioningWay::weights;
  std::size_t candidates = 0;
  std::optional<double> present{};     ///< the model's time at the last observation
  std::size_t later_observations = 0;  ///< that a filter used, and the fit did not have
  double held_out_coverage = NAN;      ///< by a regression's 90% bands
};

/// The columns that the model itself gives, and that are not worked out from those.
std::vector<std::size_t> own_columns(const Problem& problem);

/// The time by which a run has given all that a target needs; infinite if that is only at its end.
double time_of(const Target& target, const Problem& problem);
/// The latest of those times that is finite.
std::optional<double> time_of_last_observation(const Problem& problem);

/// If a target has no error, so that no run can be weighed by it, sentences that say so.
std::string fault_of_exact(const std::vector<Target>& targets,
                           const ObservationModel& observations);

/// What a problem says of each target and of each reported series, as text by their names.
struct StatedObservations {
  std::map<std::string, std::string> targets{}, reporting{};

  static StatedObservations of(const Problem& problem);
  bool operator==(const StatedObservations&) const = default;
};

struct Projection {
  DrawSource source = DrawSource::posterior;
  /// For each equally weighted draw: its run, of which a conditioned projection repeats some, and
  /// its point of the unit cube.
  std::vector<std::size_t> runs{};
  Matrix points{};
  double effective_draws = 0;
  std::vector<ScenarioRuns> scenarios{};
  std::vector<Target> held_back{};  ///< with the first scenario's columns
  /// The names of the columns of `points`: the fit's inputs, and then any later ones.
  std::vector<std::string> inputs{};
  Remarks account{};  ///< its warnings, and what it was given and did not use
  std::optional<Conditioning> conditioning{};
  struct Changes {
    std::vector<std::string> words;
    std::optional<double> from;  ///< if it branches
  };
  std::vector<Changes> changes{};  ///< by scenario
  /// Whether the first scenario is the fitted model at the posterior's draws, with nothing changed.
  bool starts_as_fitted = false;

  bool awaited() const { return std::ranges::any_of(scenarios, &ScenarioRuns::awaited); }
  /// The effective number of draws of a quantity that only `count` of them have.
  double effective_size(std::size_t count) const {
    return effective_draws * static_cast<double>(count) / static_cast<double>(runs.size());
  }
};

/// An output, a time of a series, or the sum of a series.
struct ProjectedQuantity {
  OutputColumn column;
  /// A row for each scenario, then one for each difference from the first, with a value for each
  /// draw. NaN where a run lacks it.
  std::vector<std::vector<double>> values;

  bool is_plain() const { return column.series.empty(); }
};

/// The names of those rows: A, B, C, B - A, C - A.
std::vector<std::string> row_names(const Projection& projection);

/// The plain ones come first, and among those the ones that have targets.
std::vector<ProjectedQuantity> quantities_in(const Projection& projection);

}  // namespace winnow::projection
