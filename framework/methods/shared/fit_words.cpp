#include "methods/shared/fit_words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace winnow {
namespace {

/// An interval as text. For a categorical input, it lists the choices within the interval.
std::string values_text(const InputRange& input, const Interval& ends) {
  if (input.labels.empty()) return interval_text(ends);
  return listed({input.labels.begin() + std::lround(ends[0]),
                 input.labels.begin() + std::lround(ends[1]) + 1});
}

}  // namespace

void tell_inputs(const ByName<InputPosterior>& inputs, const InputSpace& space, bool with_region,
                 Answer& answer) {
  answer.table.push_back({"input", "median", "90% posterior interval", "region"});
  for (const auto& [name, input] : inputs) {
    const InputRange& range = *std::ranges::find(space.all(), name, &InputRange::name);
    const std::string* label = range.label(input.median);
    answer.table.push_back({name, label != nullptr ? *label : four_digits(input.median),
                            values_text(range, input.interval_90),
                            values_text(range, input.region)});
  }
  for (auto& row : answer.table) row.resize(with_region ? 4 : 3);
}

std::string unreliable_text(const std::vector<std::string>& doubts) {
  return fmt::format("The posterior is unreliable: {}.", fmt::join(doubts, "; and "));
}

std::string failures_text(const std::optional<FailingRanges>& ranges, const char* consequence) {
  if (!ranges) return " They showed no pattern, and were left out.";
  std::vector<std::string> places;
  for (const auto& [name, ends] : ranges->failing_inputs)
    places.push_back(fmt::format("{} from {:.3g} to {:.3g}", name, ends[0], ends[1]));
  return fmt::format(" They gather in {} of the inputs' ranges{}. {}",
                     ranges->failing_share < 0.01 ? "under 1%" : percent(ranges->failing_share),
                     places.empty() ? "" : ", with " + listed(places), consequence);
}

}  // namespace winnow
