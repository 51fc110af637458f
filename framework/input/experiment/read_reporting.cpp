#include "input/experiment/read_reporting.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "input/text/number.hpp"
#include "input/text/options.hpp"
#include "input/text/weeks.hpp"

namespace winnow {
namespace {

StatedNumber number_or_input(const Setting& setting, const std::string& what, Limits limits) {
  const std::string text = to_text(setting, what);
  return parse_number(text) ? StatedNumber{to_number(setting, what, limits)}
                            : StatedNumber{0, text};
}

std::vector<StatedNumber> weights_in(const Setting& list, const std::string& what) {
  std::vector<StatedNumber> weights;
  for (const Setting& item : list.items)
    weights.push_back(number_or_input(item, "an item of " + what, non_negative));
  if (std::ranges::all_of(
          weights, [](const StatedNumber& one) { return one.value == 0 && one.input.empty(); }))
    throw InputError(list.where, what + " needs a number above 0.");
  return weights;
}

ReportDelay read_delay(const Setting& given, Remarks& remarks) {
  if (given.kind == Setting::scalar)
    return {ReportDelay::fixed, {number_or_input(given, "'delay'", non_negative)}};
  if (given.kind == Setting::list) {
    ReportDelay delay{ReportDelay::weights, weights_in(given, "'delay'")};
    double total = 0;
    for (const StatedNumber& weight : delay.numbers)
      total += weight.input.empty() ? weight.value : std::nan("");
    if (std::abs(total - 1) > 0.01)
      remarks.add("delay " + given.where.text(), given.where,
                  fmt::format("the weights of 'delay' add up to {:.3g}, and are scaled to add up "
                              "to 1. If only a part is reported, give 'share'.",
                              total));
    return delay;
  }
  require_known_keys(given, "key of 'delay':", {"name", "mean", "sd"});
  const std::vector<std::string> names(ReportDelay::names.begin() + ReportDelay::fixed,
                                       ReportDelay::names.end());
  std::string name = given["name"] ? to_text(given["name"], "the 'name' of 'delay'") : "gamma";
  if (name == "lognormal") name = "log_normal";
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) throw InputError(given.where, unknown_name("delay", name, names));
  ReportDelay delay{static_cast<ReportDelay::Kind>(ReportDelay::fixed + (found - names.begin()))};
  const bool takes_sd = delay.kind >= ReportDelay::gamma;
  if (!given["mean"] || takes_sd != bool(given["sd"]))
    throw InputError(given.where, fmt::format("write this delay as {{name: {}, mean: 5{}}}.", name,
                                              takes_sd ? ", sd: 2" : ""));
  for (const char* key : {"mean", "sd"}) {
    if (given[key])
      delay.numbers.push_back(
          number_or_input(given[key], fmt::format("the '{}' of 'delay'", key), {0, 1e6}));
  }
  return delay;
}

bool is_named_as_total(const std::string& output) {
  const std::string name = folded_name(output);
  return name.starts_with("cum") || name.starts_with("total") || name.ends_with("cum") ||
         name.find("cumul") != std::string::npos || lower_case(output).ends_with("_total");
}

using DayFactors = std::array<double, 7>;

/// Each day's values over the level of the weeks about them, from which the `earlier` factors have
/// been taken out. Nothing if some day has too few whole weeks about it.
std::optional<DayFactors> weekday_ratios(const std::map<double, double>& by_day,
                                         const DayFactors& earlier) {
  constexpr int half_week = 3, least_weeks = 2;
  // Dividing by a smaller factor would add more noise to the level than it takes out bias.
  constexpr double least_divisor = 0.3;
  DayFactors seen{};
  DayFactors usual{};
  std::array<int, 7> weeks{};
  for (const auto& [day, value] : by_day) {
    double sum = 0;
    for (int shift = -half_week; shift <= half_week; ++shift) {
      const auto other = by_day.find(day + shift);
      sum += other != by_day.end()
                 ? other->second / std::max(earlier.at(day_of_week(other->first)), least_divisor)
                 : std::nan("");
    }
    if (!(sum > 0)) continue;
    seen.at(day_of_week(day)) += value;
    usual.at(day_of_week(day)) += sum / 7;
    ++weeks.at(day_of_week(day));
  }
  if (std::ranges::min(weeks) < least_weeks) return std::nullopt;
  // A day on which nothing was ever reported must not rule out every run.
  constexpr double least_factor = 1e-3;
  for (std::size_t day = 0; day < 7; ++day)
    seen.at(day) = std::max(seen.at(day) / usual.at(day), least_factor);
  const double mean = std::accumulate(seen.begin(), seen.end(), 0.0) / 7;
  for (double& factor : seen) factor /= mean;
  return seen;
}

std::vector<StatedNumber> estimated_weekday(const ObservedColumn& series, const Setting& given,
                                            const std::map<double, double>& by_day,
                                            Remarks& remarks) {
  // Under a trend, the pattern shows in the weeks' means too. Each pass takes most of that out.
  constexpr int passes = 3;
  DayFactors factors{1, 1, 1, 1, 1, 1, 1};
  for (int pass = 0; pass < passes; ++pass) {
    const std::optional<DayFactors> ratios = weekday_ratios(by_day, factors);
    if (!ratios)
      throw InputError(
          given.where,
          fmt::format(
              "'weekday' needs a value of '{}' on each of 20 days in a row. Remove it, or list "
              "its seven factors.",
              series.name()));
    factors = *ratios;
  }
  std::vector<StatedNumber> numbers;
  for (const double factor : factors) numbers.push_back({factor});
  remarks.add(
      "weekday " + series.name(), given.where,
      fmt::format("the factors of '{}' for the days of the week{} are estimated as {:.2f}.",
                  series.name(), series.values[0].time.value().dated ? ", from Monday on," : "",
                  fmt::join(factors, ", ")));
  return numbers;
}

}  // namespace

ReportedSeries read_reporting(const ObservedColumn& series, bool is_cumulative,
                              const Calendar& calendar, Remarks& remarks) {
  ReportedSeries reported{"reported_" + series.name(), series.name()};
  if (const Setting& output = series.option("output"))
    reported.output =
        group_series(to_text(output, "'output'"), series.has_own_output ? "" : series.group);
  if (const Setting& share = series.option("share"))
    reported.share = number_or_input(share, "'share'", positive);
  if (!series.values[0].time) return reported;

  const Setting& aggregate = series.option("aggregate");
  const std::vector<std::string> choices(aggregate_names.begin(), aggregate_names.end());
  if (aggregate)
    reported.aggregate = static_cast<Aggregate>(
        std::ranges::find(choices, to_text(aggregate, "'aggregate'", choices)) - choices.begin());
  if (is_cumulative && reported.aggregate == Aggregate::mean)
    throw InputError(aggregate.where, "a running total is a sum, and no mean. Remove 'aggregate'.");
  if (const Setting& total = series.option("cumulative_output")) {
    reported.output_is_total = to_flag(total, "'cumulative_output'");
  } else {
    reported.total_is_guessed = true;
    reported.output_is_total = is_cumulative && (aggregate ? reported.aggregate == Aggregate::none
                                                           : is_named_as_total(reported.output));
  }
  if (is_cumulative) reported.aggregate = Aggregate::sum;
  const Setting& delay = series.option("delay");
  if (!delay) return reported;
  reported.delay = read_delay(delay, remarks);
  if (calendar.days_per_step != 1 && delay.kind != Setting::list)
    remarks.add("delay's unit", delay.where,
                fmt::format("'delay' is in the model's units of time, of {:.4g} days each.",
                            calendar.days_per_step));
  return reported;
}

std::vector<StatedNumber> read_weekday(const ObservedColumn& series,
                                       const std::map<double, double>& by_day, Remarks& remarks) {
  const Setting& given = series.option("weekday");
  if (given.kind != Setting::list)
    return given && to_flag(given, "'weekday'") ? estimated_weekday(series, given, by_day, remarks)
                                                : std::vector<StatedNumber>();
  if (given.items.size() != 7 || !series.values[0].time.value().dated)
    throw InputError(
        given.where,
        "'weekday' must be true, or for rows with dates, seven factors from Monday on.");
  return weights_in(given, "'weekday'");
}

}  // namespace winnow
