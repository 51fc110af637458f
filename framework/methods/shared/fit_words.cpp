#include "methods/shared/fit_words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace winnow {
namespace {

constexpr std::size_t most_choices_named = 6;

/// An interval as text. For a categorical input, it lists the choices within the interval.
std::string values_text(const InputRange& input, const Interval& ends) {
  if (input.labels.empty()) return interval_text(ends);
  return listed({input.labels.begin() + std::lround(ends[0]),
                 input.labels.begin() + std::lround(ends[1]) + 1});
}

/// Choices have no order, so the likeliest stands for the median, and the fewest that hold 90% for
/// the interval.
void tell_choices(ByName<double> probabilities, std::vector<std::string>& row) {
  std::ranges::stable_sort(probabilities, std::greater(), &std::pair<std::string, double>::second);
  std::vector<std::string> parts;
  double held = 0;
  for (const auto& [choice, probability] : probabilities) {
    if (std::exchange(held, held + probability) < 0.9)
      parts.push_back(choice + " (" + percent(probability) + ")");
  }
  row[1] = probabilities[0].first;
  row[2] = listed(parts, most_choices_named);
}

std::string bayes_factor_text(const std::string& input, ByName<double> factors) {
  // Beyond this, the rival has too few draws for its share to be measured.
  constexpr double largest_told = 100;
  std::ranges::stable_sort(factors, std::greater(), &std::pair<std::string, double>::second);
  const double factor = 1 / factors.at(1).second;
  return fmt::format("For {}, the Bayes factor of '{}' over the next likeliest, '{}', is {}.",
                     input, factors[0].first, factors[1].first,
                     factor > largest_told ? fmt::format("over {}", largest_told)
                     : factor >= 10        ? fmt::format("about {:.0f}", factor)
                                           : fmt::format("about {:.1f}", factor));
}

}  // namespace

void tell_inputs(const ByName<InputPosterior>& inputs, const InputSpace& space, bool with_region,
                 Answer& answer) {
  answer.table.push_back({"input", "median", "90% posterior interval", "region"});
  for (const auto& [name, input] : inputs) {
    const InputRange& range = *std::ranges::find(space.all(), name, &InputRange::name);
    answer.table.push_back({name, four_digits(input.median), values_text(range, input.interval_90),
                            values_text(range, input.region)});
    if (const std::string* label = range.label(input.median)) answer.table.back()[1] = *label;
    if (input.probabilities) tell_choices(*input.probabilities, answer.table.back());
    if (input.bayes_factors)
      answer.findings.push_back(bayes_factor_text(name, *input.bayes_factors));
  }
  if (std::ranges::any_of(inputs,
                          [](const auto& input) { return input.second.probabilities.has_value(); }))
    answer.table[0][1] = "median, or likeliest";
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
  if (const auto& by_word = ranges->failing_words) {
    for (const auto& [name, words] : *by_word)
      places.push_back(fmt::format("{} {}", name, fmt::join(words, " or ")));
  }
  return fmt::format(" They gather in {} of the inputs' ranges{}. {}",
                     ranges->failing_share < 0.01 ? "under 1%" : percent(ranges->failing_share),
                     places.empty() ? "" : ", with " + listed(places), consequence);
}

}  // namespace winnow
