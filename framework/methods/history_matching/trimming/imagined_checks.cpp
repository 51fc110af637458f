#include "methods/history_matching/trimming/imagined_checks.hpp"

#include <boost/random/normal_distribution.hpp>

#include "numerics/statistics/statistics.hpp"

namespace winnow::history_matching {

ImaginedChecks::ImaginedChecks(const ImplausibilityTest& test, const MatchingSettings& settings,
                               std::vector<double> discrepancies, Random& random)
    : targets_(test.targets),
      discrepancies_(std::move(discrepancies)),
      bank_(tuning::banked_errors / at_once * targets_.size()) {
  const auto replicates =
      static_cast<double>(std::max<std::size_t>(settings.verification_replicates, 2));
  const CorrelatedErrors emulator(test.error_correlation);
  const CorrelatedErrors noise(test.noise_correlation);
  boost::random::normal_distribution<double> standard;
  const auto normal = [&] { return standard(random); };
  // The cube root of a χ² variate is close to normal (Wilson and Hilferty 1931).
  const double root_variance = 2 / (9 * (replicates - 1));
  for (std::size_t check = 0; check < tuning::banked_errors; check += 2) {
    const std::vector<double> errors = emulator.draw(normal);
    const std::vector<double> noises = noise.draw(normal);
    for (std::size_t j = 0; j < targets_.size(); ++j) {
      Errors& own = bank_[check / at_once * targets_.size() + j];
      const double scatter = std::sqrt(root_variance) * normal();
      // Each draw comes with its mirror image, which steadies the shares.
      for (const std::size_t mirrored : {0, 1}) {
        const double sign = mirrored != 0 ? -1 : 1;
        const double root = std::max(0.0, 1 - root_variance + sign * scatter);
        const std::size_t lane = check % at_once + mirrored;
        own.of_emulator[lane] =
            static_cast<float>(sign * errors[j] * std::sqrt(tuning::fresh_error_factor));
        own.of_mean[lane] = static_cast<float>(sign * noises[j] / std::sqrt(replicates));
        own.variance_ratio[lane] = static_cast<float>(root * root * root);
      }
    }
  }
}

std::array<double, ImaginedChecks::at_once> ImaginedChecks::next(
    std::span<const ImplausibilityTerms> point) {
  const Errors* const errors = &bank_[place_];
  place_ = (place_ + targets_.size()) % bank_.size();
  std::array<double, at_once> largest{};
  for (std::size_t j = 0; j < point.size(); ++j) {
    const ImplausibilityTerms& one = point[j];
    if (std::isnan(one.mean)) {
      largest.fill(HUGE_VAL);
      break;
    }
    const double lowest = targets_[j].miss(-HUGE_VAL);
    const double highest = targets_[j].miss(HUGE_VAL);
    const double gap = one.mean - targets_[j].value;
    const double fixed = one.observation + discrepancies_[j] + 1e-300;
    const double emulator_sd = std::sqrt(one.emulator);
    const double noise_sd = std::sqrt(one.noise);
    for (std::size_t lane = 0; lane < at_once; ++lane) {
      const double drawn =
          gap + errors[j].of_emulator[lane] * emulator_sd + errors[j].of_mean[lane] * noise_sd;
      const double miss = std::min(std::max(drawn, lowest), highest);
      const double squared = miss * miss / (fixed + errors[j].variance_ratio[lane] * one.noise);
      largest[lane] = squared > largest[lane] ? squared : largest[lane];
    }
  }
  return largest;
}

}  // namespace winnow::history_matching
