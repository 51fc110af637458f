// A bootstrap particle filter (Gordon et al. 1993). docs/forecasts.md has the method.
#pragma once

#include "runtime/scenarios/leg_runner.hpp"

namespace winnow::projection {

/// Weighted runs that have met the first `steps` times of the data.
struct ParticleCloud {
  StoppedRuns runs;
  std::vector<double> log_weights{};
  /// Of the observations so far, given each run. It is kept only where there is a discrepancy.
  std::vector<double> log_likelihoods{};
  std::vector<std::size_t> origins{};  ///< the row of inputs that each descends from
  Matrix seeds{};                      ///< of each one's legs so far, by which it can be made again
  /// At each step, the share of the effective particles that its observations left.
  std::vector<double> survivals{};
  /// The log of the mean weight, whose exponential estimates the likelihood without bias.
  double log_mean_weight = 0;
  std::size_t failures = 0;
  std::string first_failure{};

  std::size_t steps() const { return survivals.size(); }
  bool all_lost() const { return !std::isfinite(log_mean_weight); }
  ParticleCloud select(std::span<const std::size_t> chosen) const;
  void warn_of_failures(Remarks& account) const;
};

inline constexpr const char* cannot_stop =
    "a particle filter needs a model whose runs can stop and go on, and this is none. "
    "docs/forecasts.md shows how to write one.";

class ParticleFilter {
 public:
  /// The observations of one time.
  struct Step {
    double time;
    std::vector<Target> targets{};
    double share_of_fit = 0;  ///< of the observations that the fit used
  };

  /// It meets the targets of the model's problem.
  ParticleFilter(LegRunner& model, const ModelFit& fit, std::uint64_t seed);

  /// Why it does not suit this model or these data, as a sentence; empty if it does.
  std::string fault() const;
  /// In the order of their times. Targets that need the whole run are not among them.
  const std::vector<Step>& steps() const { return steps_; }

  /// `count` particles at the rows of `inputs`, which go round again if they run out. If those are
  /// a posterior's draws, `log_divisors` has its likelihood at each, so that the data count once.
  ParticleCloud start(const Matrix& inputs, std::size_t count,
                      std::vector<double> log_divisors = {});
  bool has_ended(const ParticleCloud& particles) const {
    return particles.steps() == steps_.size() || particles.all_lost();
  }
  /// Resamples them if their weights are uneven, runs them to the next step, and weighs them.
  ParticleCloud after_next_step(const ParticleCloud& before);
  /// Gives each a seed for its future. Targets that need the whole run then weigh that future too.
  ParticleCloud finished(ParticleCloud particles);
  /// Whether the model, as it is now, makes a sample of these particles again to the last byte.
  bool repeats(const ParticleCloud& particles);
  /// Filters all of the data at one row of inputs.
  double log_likelihood(const Matrix& inputs, std::size_t count, Remarks& account);

 private:
  std::vector<std::uint64_t> seeds_for(std::size_t count, std::size_t step) const;
  ParticleCloud resampled(const ParticleCloud& particles) const;
  /// `stage` holds the particles' runs as far as this step.
  void weigh(ParticleCloud& particles, Stage& stage, const Step& step) const;

  LegRunner& model_;
  const ModelFit& fit_;
  std::uint64_t seed_;
  std::vector<Step> steps_;
  Step at_end_{HUGE_VAL};
  bool has_discrepancy_ = false;
  std::vector<double> log_divisors_;
};

}  // namespace winnow::projection
