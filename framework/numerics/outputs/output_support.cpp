#include "numerics/outputs/output_support.hpp"

#include <algorithm>
#include <utility>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

// Set by trial on the outputs of `scripts/benchmark gauntlet`.
/// The fewest runs that must equal 0, 1 or 100 for that value to be taken as a bound.
constexpr std::ptrdiff_t least_runs_at_bound = 3;
/// The fewest values from which an output is taken to be a count.
constexpr std::size_t least_counts = 10;
/// A mean outside the plausible range is clamped if it is outside by less than `sure_sds` standard
/// deviations, or by less than `slight_share` of the observed range.
constexpr double sure_sds = 10, slight_share = 0.05;
/// The largest standard deviation of a transformed output, as a multiple of the observed range.
constexpr double largest_sd = 3;
/// Counts are rare if none is above the first, and the share of zeros is at least the second.
constexpr double largest_rare_count = 10, least_zero_share = 0.25;

bool is_count(double value) { return value >= 0 && value == std::round(value); }

}  // namespace

OutputSupport OutputSupport::of(std::vector<double> values, bool exact) {
  values = finite_values(std::move(values));
  if (values.empty()) return {std::nan(""), std::nan("")};
  OutputSupport support{std::ranges::min(values), std::ranges::max(values)};
  const bool counts = values.size() >= least_counts && std::ranges::all_of(values, is_count);
  const auto piled = [&](double value) {
    return std::ranges::count(values, value) >= least_runs_at_bound;
  };
  if (counts || (support.least == 0 && piled(0))) support.floor = 0;
  if (support.least >= 0 && (support.most == 1 || support.most == 100) && piled(support.most)) {
    support.floor = 0;
    support.ceiling = support.most;
  }
  support.noisy_count = counts && !exact && (support.least < support.most || support.most == 0);
  support.runs = static_cast<double>(values.size());
  return support;
}

Belief OutputSupport::belief(const Scale& scale, double mean, double variance, double noise) const {
  const Moments of_runs = own_moments(scale, mean, noise);
  Belief own{of_runs.mean, own_belief(scale, mean, variance, noise).variance, of_runs.variance};
  const double width = most - least;
  const double plausible = std::clamp(own.mean, least - width, most + width);
  const double held = std::clamp(plausible, floor, ceiling);
  const double stray = std::abs(own.mean - held);
  if (stray <= sure_sds * std::sqrt(own.variance + own.noise) || stray <= slight_share * width) {
    if (held == plausible) own.variance += square(stray);
    own.mean = held;
    if (scale.kind != Scale::identity) {
      own.variance = std::min(own.variance, square(largest_sd * width));
      own.noise = std::min(own.noise, square(largest_sd * width));
    }
  }
  own.variance = std::min(own.variance, square((ceiling - floor) / 2));
  if (least < most) allow_for_counting(own);
  return own;
}

void OutputSupport::save(Writer& writer) const {
  for (const double value : {least, most, floor, ceiling, runs}) writer.put(value);
  writer.put(noisy_count);
}

OutputSupport OutputSupport::load(Reader& reader) {
  OutputSupport support;
  for (double* value :
       {&support.least, &support.most, &support.floor, &support.ceiling, &support.runs})
    *value = reader.get<double>();
  support.noisy_count = reader.get<bool>();
  return support;
}

bool are_rare_counts(std::span<const double> values) {
  const auto small = [](double y) { return is_count(y) && y <= largest_rare_count; };
  return std::ranges::all_of(values, small) &&
         static_cast<double>(std::ranges::count(values, 0.0)) >=
             least_zero_share * static_cast<double>(values.size());
}

}  // namespace winnow
