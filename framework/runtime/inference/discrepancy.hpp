#pragma once

#include <map>

#include "core/target.hpp"
#include "input/text/options.hpp"

namespace winnow {

/// How far even the best model may be from reality. A target's own sd overrides the rule here.
struct Discrepancy {
  /// Andrianakis et al. (2015) take this share of the variance of the mean output, and later limit
  /// it to this multiple of the observation's variance.
  static constexpr double papers_share = 0.1, papers_cap = 3;
  /// A model that is off at one time is off alike at the next. This is a judgement, not an
  /// estimate.
  static constexpr double default_span = 0.25;

  double relative = 0;  ///< its sd, as a share of the target's value
  bool papers = false;
  bool capped = true;  ///< whether the papers' limit applies
  /// The share of a series' observed length over which the correlation falls by a factor of e.
  double span = default_span;

  /// Reads `discrepancy` and `discrepancy_span`. The papers' rule needs the spread of a wave, so
  /// only a method that has waves offers it.
  static Discrepancy read(Options& options, bool offers_papers_rule);

  /// Vm. Only the papers' rule looks at the variance of the mean output.
  double variance(const Target& target, double variance_of_means = 0) const;
  /// The sd as a share of the value, if that is how it is stated for this target.
  std::optional<double> share_for(const Target& target) const {
    return target.discrepancy_sd || papers ? target.discrepancy_relative : relative;
  }
  /// Between two times that are `gap` apart, on a series that is observed over `length`.
  double correlation(double gap, double length) const;
};

/// For each series with several targets, the place of each among the targets, by its time.
using TimesBySeries = std::map<std::string, std::map<double, std::size_t>>;
TimesBySeries times_by_series(const std::vector<Target>& targets);

}  // namespace winnow
