#include "input/experiment/observed_errors.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "input/experiment/keys.hpp"
#include "input/text/number.hpp"

namespace winnow {
namespace {

/// Fills in the keys that the entry lacks. If it states its own error, it takes no part of the
/// default error; the same holds for its discrepancy.
void add_defaults(Setting& entry, const Setting& defaults) {
  // Where the defaults themselves name the column of an error, the rest of them still apply.
  const auto has_own = [&](const char* key) {
    return entry[key] && (!defaults[key] || parse_number(defaults[key].text));
  };
  const bool has_error = has_own("sd") || has_own("sdlog") || has_own("dispersion") ||
                         entry["lower"] || entry["upper"] || entry["min"] || entry["max"];
  const bool differs =
      entry["likelihood"] && entry["likelihood"].text != defaults["likelihood"].text;
  const bool has_discrepancy = entry["discrepancy_sd"] || entry["discrepancy_relative"];
  for (const Key& key : target_keys()) {
    const bool skipped =
        key.name.starts_with("discrepancy") ? has_discrepancy : differs || has_error;
    if (defaults[key.name] && !entry[key.name] && !skipped)
      entry.items.push_back(defaults[key.name]);
  }
}

bool states_no_error(const ObservedValue& seen) {
  return std::ranges::all_of(seen.entry.items, [](const Setting& item) {
    return item.key == "value" || item.key == "censored" || item.key.starts_with("discrepancy");
  });
}

bool is_count(const ObservedValue& seen) {
  const std::string& name = seen.entry["likelihood"].text;
  return name == "poisson" || name == "negative_binomial" || name == "multinomial" ||
         (name.empty() && seen.entry["dispersion"] && !seen.entry["trials"]);
}

}  // namespace

bool settle_errors(ObservedColumn& series, Remarks& remarks) {
  for (ObservedValue& seen : series.values) {
    for (const Setting* defaults : series.options) add_defaults(seen.entry, *defaults);
  }
  const auto is_negative = [](const ObservedValue& seen) { return seen.value() < 0; };
  // A series that is often negative is one of changes, and not of counts.
  constexpr std::ptrdiff_t values_per_correction = 4;
  const bool are_poisson =
      series.values[0].time &&
      values_per_correction * std::ranges::count_if(series.values, is_negative) <=
          std::ssize(series.values) &&
      std::ranges::all_of(series.values, [](const ObservedValue& seen) {
        return states_no_error(seen) && seen.value() == std::round(seen.value());
      });
  for (ObservedValue& seen : series.values) {
    if (are_poisson) seen.set("likelihood", "poisson");
  }
  std::vector<std::string> skipped;
  Location first;
  std::erase_if(series.values, [&](const ObservedValue& seen) {
    if (!seen.time || !is_negative(seen) || !is_count(seen)) return false;
    if (skipped.empty()) first = seen.entry.where;
    skipped.push_back(fmt::format("{} at {}", seen.value(), seen.time->text()));
    return true;
  });
  if (skipped.empty()) return are_poisson;
  remarks.leave(
      {"the negative counts of '" + series.name() + "'", brief_place(first),
       fmt::format("'{}' has a negative count or a fall in its total: {}. Such a correction is "
                   "skipped, and the counts that it corrects stay too high.",
                   series.name(), listed(skipped, 5)),
       true});
  return are_poisson;
}

bool holds_counts(const ObservedColumn& series) {
  return std::ranges::all_of(series.values, is_count);
}

}  // namespace winnow
