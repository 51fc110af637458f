// What a history match finds. docs/history-matching.md describes each key.
#pragma once

#include <cmath>

#include "methods/history_matching/settings.hpp"
#include "runtime/emulation/failure_map.hpp"
#include "runtime/emulation/plugin_notes.hpp"
#include "runtime/inference/posterior_summary.hpp"

namespace winnow::history_matching {

enum class MatchStatus : std::uint8_t { unfinished, waiting, matched, no_match, budget_spent };
inline std::span<const std::string_view> value_names(MatchStatus /*any*/) {
  static constexpr std::array<std::string_view, 5> names{"unfinished", "waiting", "matched",
                                                         "no_match", "budget_spent"};
  return names;
}

enum class MatchStop : std::uint8_t {
  goal,
  converged,
  empty,
  budget,
  max_waves,
  waiting,
  unconfirmed,
  levelled_off
};
inline std::span<const std::string_view> value_names(MatchStop /*any*/) {
  static constexpr std::array<std::string_view, 8> names{"goal",        "converged",   "empty",
                                                         "budget",      "max_waves",   "waiting",
                                                         "unconfirmed", "levelled_off"};
  return names;
}

/// Whether further waves could still have changed the answer.
inline bool is_cut_short(MatchStop reason) {
  return reason == MatchStop::budget || reason == MatchStop::max_waves ||
         reason == MatchStop::levelled_off;
}

/// The first two draw from the independent form. The others are those of the method `posterior`.
enum class PosteriorSampler : std::uint8_t {
  importance,
  tempering,
  emulated_outputs,
  learned_likelihood
};
inline std::span<const std::string_view> value_names(PosteriorSampler /*any*/) {
  static constexpr std::array<std::string_view, 4> names{"importance", "tempering",
                                                         "emulated_outputs", "learned_likelihood"};
  return names;
}

enum class RangeEnd : std::uint8_t { lower, upper };
inline std::span<const std::string_view> value_names(RangeEnd /*any*/) {
  static constexpr std::array<std::string_view, 2> names{"lower", "upper"};
  return names;
}

struct EmulatorScore {
  std::string emulator;
  std::size_t points = 0;
  double loss = 0;
  WINNOW_FIELDS(emulator, points, loss)
};

/// An emulator's errors in a target's mean at held-out points, before its variance is inflated.
struct WaveDiagnostics {
  std::size_t points = 0;
  double coverage = 0;  ///< by 95% intervals
  double standardised_rms = 0, largest_standardised_error = 0;
  double sd_widened_by = 1;
  /// These are present only with a validation set.
  std::optional<double> mahalanobis{}, mahalanobis_limit{}, largest_pivoted_error{};
  WINNOW_FIELDS(points, coverage, standardised_rms, largest_standardised_error, sd_widened_by,
                mahalanobis, mahalanobis_limit, largest_pivoted_error)
};

/// Some held-out points, for the report. The sd is that of the error, before any inflation.
struct HeldOutMeans {
  std::size_t target = 0;
  std::vector<double> observed{}, predicted{}, sd{};
  WINNOW_FIELDS(target, observed, predicted, sd)
};

/// Whether a wave uses a target, and why.
struct TargetVerdict {
  bool used = false;
  std::string reason{};
  double discrepancy_sd = 0;
  PluginNotes emulator{};
  std::optional<WaveDiagnostics> validation{};
  void fields(Fields& json) {
    json.named("used, reason, discrepancy_sd, validation", used, reason, discrepancy_sd,
               validation);
    json.others(emulator.notes);
  }
};

struct WaveSummary {
  std::size_t wave = 0, points = 0, runs = 0, total_runs = 0;
  std::string emulator{};
  std::size_t outputs_emulated = 0;
  double volume = 0, share_matching = 0, forecast_match_rate = 0, emulator_share = 0;
  std::vector<double> run_implausibility{};  ///< every fifth percentile
  std::vector<EmulatorScore> contest{};
  ByName<TargetVerdict> outputs{};
  WINNOW_FIELDS(wave, points, runs, total_runs, emulator, outputs_emulated, volume, share_matching,
                forecast_match_rate, emulator_share, run_implausibility, contest, outputs)

  ByName<double> discrepancy_sds() const {
    ByName<double> sds;
    for (const auto& [name, verdict] : outputs) sds.emplace_back(name, verdict.discrepancy_sd);
    return sds;
  }
};

/// Runs count if this output is on one side of a threshold.
struct ModeRule {
  std::string output;
  std::optional<double> at_least{}, at_most{};
  WINNOW_FIELDS(output, at_least, at_most)
};

struct PressedBound {
  std::string input;
  RangeEnd end = RangeEnd::lower;
  double bound = 0;
  WINNOW_FIELDS(input, end, bound)
};

struct ClosestRun {
  double implausibility = 0;
  ByName<double> inputs, outputs;
  WINNOW_FIELDS(implausibility, inputs, outputs)
};

struct LeastDiscrepancy {
  double relative = 0;
  ByName<double> discrepancy_sd, inputs;
  WINNOW_FIELDS(relative, discrepancy_sd, inputs)
};

struct Conflict {
  std::vector<std::string> targets;
  double least_implausibility = 0;
  LeastDiscrepancy least_discrepancy;
  std::vector<ClosestRun> closest_runs;
  WINNOW_FIELDS(targets, least_implausibility, least_discrepancy, closest_runs)
};

struct PosteriorQuality {
  PosteriorSampler sampler = PosteriorSampler::importance;
  double effective_sample_size = 0;
  double importance_effective_sample_size = 0;  ///< whether or not that sampler was used
  std::optional<double> r_hat{};                ///< between the populations that were tempered
  std::optional<bool> reliable{};
  std::optional<std::vector<std::string>> doubts{};
  WINNOW_FIELDS(sampler, effective_sample_size, importance_effective_sample_size, r_hat, reliable,
                doubts)

  bool is_handed_over() const { return sampler >= PosteriorSampler::emulated_outputs; }
};

struct FinalRegion {
  double volume_log_se = 0, volume_before_tightening = 0, forecast_match_rate = 0;
  ByName<InputPosterior> inputs;
  PosteriorQuality posterior;
  std::optional<double> forecast_before_tightening{};
  /// The share of the region whose mean misses a target, and that matches only by wide scatter.
  std::optional<double> scatter_share{};
  std::optional<std::vector<std::string>> out_of_reach{};  ///< targets that no point of it matches
  std::optional<bool> shared_noise{};                      ///< between the times of a series
  std::optional<ByName<double>> best_fit{};
  std::optional<double> posterior_in_region{};  ///< the share of its draws in the final region
  WINNOW_FIELDS(volume_log_se, volume_before_tightening, forecast_match_rate, inputs, posterior,
                forecast_before_tightening, scatter_share, out_of_reach, shared_noise, best_fit,
                posterior_in_region)
};

/// The share of the region that is ruled out if each variance in turn is cut by `reduction`.
struct VarianceReduction {
  double reduction = 0, observation = 0, discrepancy = 0, emulator = 0, noise = 0;
  WINNOW_FIELDS(reduction, observation, discrepancy, emulator, noise)
};

struct Verification {
  Interval match_rate_interval{};
  double match_rate_no_discrepancy = 0;
  std::size_t verification_points = 0;
  ByName<std::size_t> verification_misses;
  std::optional<bool> match_rate_estimated{};  ///< from a few runs at each point
  WINNOW_FIELDS(match_rate_interval, match_rate_no_discrepancy, verification_points,
                verification_misses, match_rate_estimated)
};

/// What fresh runs show of the part that trimming cut away.
struct TrimmingCost {
  std::size_t points = 0;
  double cut_match_rate = 0, untrimmed_match_rate = 0;
  double matches_lost = 0;  ///< as a share of those in the untrimmed region
  Interval matches_lost_interval{};
  WINNOW_FIELDS(points, cut_match_rate, untrimmed_match_rate, matches_lost, matches_lost_interval)
};

/// After the last wave there is either a conflict or a region. Before the first there is neither.
struct Conclusion {
  double volume = 0;
  double match_rate = std::nan("");  ///< until it is measured
  std::optional<Cutoffs> cutoffs{};
  std::optional<FailingRanges> failures{};
  std::optional<ModeRule> modes{};
  std::optional<Conflict> conflict{};
  std::optional<FinalRegion> region{};
  std::vector<PressedBound> pressed_bounds{};
  std::optional<std::vector<VarianceReduction>> uncertainty_reduction{};
  std::optional<Verification> verification{};
  std::optional<TrimmingCost> trimming{};
  std::optional<FitAgreement> fit{};
  std::vector<NamedTable> tables{};

  void fields(Fields& json) {
    if (std::size_t none = 0; conflict) {  // written as 0, not 0.0
      json.named("volume, match_rate", none, none);
    } else {
      json.named("volume, match_rate", volume, match_rate);
    }
    json.field("cutoffs", cutoffs);
    json.part("failing_share", failures);
    json.named("modes, conflict", modes, conflict);
    json.part("inputs", region);
    if (cutoffs) json.field("pressed_bounds", pressed_bounds);
    json.field("uncertainty_reduction", uncertainty_reduction);
    json.part("verification_points", verification);
    json.named("trimming, fit", trimming, fit);
    if (conflict && fit) {
      ByName<bool> verdict;
      verdict.emplace_back("reliable", false);
      json.field("posterior", verdict);
    }
  }
};

/// An unfinished study has only its waves.
struct MatchingResult : Conclusion {
  MatchStatus status = MatchStatus::unfinished;
  MatchStop stop_reason = MatchStop::waiting;
  std::vector<WaveSummary> waves{};

  /// Emulators that are much less sure than the data can lose a small region, and find it again.
  bool emulators_are_vague() const {
    return waves.back().emulator_share > tuning::modest_emulator_share;
  }
  /// Whether the study ended at its first empty region, with no run near the nearest miss.
  bool nearest_miss_is_untested() const {
    return conflict && !conflict->closest_runs.empty() &&
           (waves.size() == 1 || waves[waves.size() - 2].volume > 0) &&
           conflict->closest_runs[0].implausibility >
               tuning::untested_miss_factor * conflict->least_implausibility;
  }
  bool conflict_is_doubtful() const {
    return conflict && (emulators_are_vague() || nearest_miss_is_untested());
  }

  void fields(Fields& json) {
    json.field("status", status);
    if (status != MatchStatus::unfinished) {
      json.field("stop_reason", stop_reason);
      Conclusion::fields(json);
    }
    json.field("waves", waves);
  }
};

}  // namespace winnow::history_matching
