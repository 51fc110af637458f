#include "input/experiment/observed_targets.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "input/experiment/held_back.hpp"
#include "input/experiment/observed_errors.hpp"
#include "input/experiment/observed_periods.hpp"
#include "input/experiment/read_reporting.hpp"
#include "input/text/number.hpp"
#include "input/text/options.hpp"

namespace winnow {
namespace {

double time_of(const ObservedValue& seen) { return seen.time.value_or(SeriesTime()).value; }

void require_plain_value(const ObservedValue& seen, const std::string& use) {
  if (std::isnan(seen.value()) || seen.entry["censored"] || seen.entry["lower"] ||
      seen.entry["upper"])
    throw InputError(seen.entry.where, use +
                                           " needs plain numbers, and this row has a bound. "
                                           "Correct it, or leave it out by 'where' or 'missing'.");
}

/// Rows that are added up should be the same parts at each time, and none of them their total.
void doubt_sums(const ObservedColumn& series, Remarks& remarks) {
  std::map<double, std::vector<double>> by_time;
  for (const ObservedValue& seen : series.values) by_time[time_of(seen)].push_back(seen.value());
  std::set<std::size_t> sizes;
  std::size_t telling = 0, doubled = 0;
  for (const auto& [time, values] : by_time) {
    sizes.insert(values.size());
    const double sum = std::accumulate(values.begin(), values.end(), 0.0);
    if (values.size() < 2 || sum <= 0) continue;
    ++telling;
    // Small counts may be withheld from the parts.
    constexpr double slack = 0.02;
    doubled += std::abs(2 * std::ranges::max(values) - sum) <= slack * sum ? 1 : 0;
  }
  const Location where{series.values[0].entry.where.source};
  if (4 * doubled > 3 * telling)
    remarks.add("doubled " + series.column, where,
                fmt::format("one row of '{}' at each time equals the sum of the others, so "
                            "'repeats: sum' may count everything "
                            "twice. Keep either the total or its parts, by 'where'.",
                            series.name()));
  if (sizes.size() > 1)
    remarks.add("parts " + series.column, where,
                fmt::format("'repeats: sum' adds up {} rows of '{}' at some times and {} at "
                            "others. If the rows that are absent are not 0, "
                            "the sums are wrong. Keep the same parts throughout, by 'where'.",
                            *sizes.begin(), series.name(), *sizes.rbegin()));
}

void add_up_repeats(ObservedColumn& series, Remarks& remarks) {
  doubt_sums(series, remarks);
  std::vector<ObservedValue> sums;
  for (const ObservedValue& seen : series.values) {
    require_plain_value(seen, "'repeats: sum'");
    if (sums.empty() || time_of(sums.back()) != time_of(seen)) {
      sums.push_back(seen);
      continue;
    }
    for (const Setting& item : seen.entry.items) {
      const double one = parse_number(item.text).value_or(0);
      const double other = parse_number(sums.back().entry[item.key].text).value_or(0);
      if (item.key == "value" || item.key == "trials")
        sums.back().set(item.key, number_text(one + other));
      if (item.key == "sd") sums.back().set(item.key, number_text(std::hypot(one, other)));
    }
  }
  series.values = std::move(sums);
}

/// Turns one series into targets.
class SeriesTargets {
 public:
  SeriesTargets(ObservedColumn series, const Calendar& calendar, const Setting& fit_until,
                Remarks& remarks)
      : series_(std::move(series)), remarks_(remarks), where_(series_.values[0].entry.where) {
    std::ranges::stable_sort(series_.values, {}, time_of);
    const Setting& repeats = series_.option("repeats");
    if (repeats && to_text(repeats, "'repeats'", {"independent", "sum"}) == "sum")
      add_up_repeats(series_, remarks);
    const bool is_timed = series_.values[0].time.has_value();
    const Setting& cumulative = series_.option("cumulative");
    const bool is_cumulative = is_timed && cumulative && to_flag(cumulative, "'cumulative'");
    reported_ = read_reporting(series_, is_cumulative, calendar, remarks);
    stream_ = {reported_.output, series_.column, series_.group, where_};
    if (is_timed) place_in_periods(is_cumulative, calendar);
    are_taken_as_poisson = settle_errors(series_, remarks);
    if (series_.values.empty())
      throw InputError(
          where_, "'" + series_.name() + "' has no count that is not negative. Give it an 'sd'.");
    if (!is_timed) return;
    stream_.are_counts = holds_counts(series_);
    stream_.is_multinomial = series_.values[0].entry["likelihood"].text == "multinomial";
    if (stream_.is_multinomial)
      reported_.pool = where_.source.substr(where_.source.rfind('/') + 1) + " " +
                       (series_.group.empty() ? "" : series_.column);
    if (!cumulative && stream_.are_counts) doubt_running_total();
    add_weekday(calendar, fit_until);
  }

  const std::string& pool() const { return reported_.pool; }
  std::string name() const { return series_.name(); }

  void add_counts_to(std::map<double, double>& totals) const {
    for (const ObservedValue& seen : series_.values) {
      require_plain_value(seen, "a multinomial");
      totals[time_of(seen)] += seen.value();
    }
  }

  /// Each value's entry is added under its `order`. `totals` are those of its pool, by time.
  void add_to(const std::map<double, double>& totals, std::map<std::size_t, Setting>& entries,
              ObservedData& all) {
    // The second value at one time goes to a second series, since each target needs a column.
    std::vector<std::vector<ObservedValue>> layers;
    std::map<double, std::size_t> depths;
    for (ObservedValue& seen : series_.values) {
      if (stream_.is_multinomial) seen.set("likelihood", "poisson");
      const std::size_t depth = depths[time_of(seen)]++;
      if (depth == layers.size()) layers.emplace_back();
      layers[depth].push_back(seen);
    }
    if (layers.size() > 1) doubt_repeats(layers[1]);
    for (const std::vector<ObservedValue>& layer : layers) {
      std::string name = reported_.output;
      if (!is_plain_output() || is_observed_already(layer, all)) {
        ReportedSeries& added = all.reported.emplace_back(reported_);
        for (int copy = 2; all.streams.contains(added.name); ++copy)
          added.name = fmt::format("{}_{}", reported_.name, copy);
        name = added.name;
        for (const ObservedValue& seen : layer) {
          if (seen.time) added.periods.push_back(periods_.at(time_of(seen)));
          if (stream_.is_multinomial) added.periods.back().pooled_count = totals.at(time_of(seen));
        }
      }
      all.streams.try_emplace(name, stream_);
      for (const ObservedValue& seen : layer) {
        Setting& entry = entries[seen.order] = seen.entry;
        entry.key = key_of(name, seen);
        all.named.insert(entry.key);
        if (const auto row = row_times_.find(time_of(seen)); row != row_times_.end())
          all.row_times[entry.key] = row->second;
      }
    }
  }

  bool are_taken_as_poisson = false;

 private:
  static std::string key_of(const std::string& series, const ObservedValue& seen) {
    return seen.time ? TimedName{series, *seen.time}.text() : series;
  }

  bool is_plain_output() const {
    return reported_.aggregate == Aggregate::none && !reported_.output_is_total &&
           reported_.share.value == 1 && reported_.delay.kind == ReportDelay::none &&
           reported_.weekday.empty() && reported_.pool.empty();
  }

  bool is_observed_already(const std::vector<ObservedValue>& values,
                           const ObservedData& all) const {
    return std::ranges::any_of(values, [&](const ObservedValue& seen) {
      return all.named.contains(key_of(reported_.output, seen));
    });
  }

  /// Each value's time becomes the start of its period.
  void place_in_periods(bool is_cumulative, const Calendar& calendar) {
    const bool is_summed = reported_.aggregate != Aggregate::none &&
                           (!is_cumulative || series_.option("aggregate").text == "sum");
    const ObservedPeriods periods(series_, is_summed, calendar, remarks_);
    periods.describe(reported_);
    stream_.dated = reported_.dated;
    stream_.label = series_.label;
    stream_.last_time = time_of(series_.values.back());
    gap_ = periods.length();
    if (!is_cumulative && !series_.option("aggregate")) stream_.unexplained_gap = gap_;
    std::optional<ObservedValue> before = is_cumulative ? total_at_start(calendar) : std::nullopt;
    std::vector<ObservedValue> placed;
    for (const ObservedValue& seen : series_.values) {
      if (is_cumulative) require_plain_value(seen, "a running total");
      const std::optional<ObservedValue> earlier =
          is_cumulative ? std::exchange(before, seen) : std::nullopt;
      if (is_cumulative && !earlier) {
        remarks_.leave(
            {"the first total of '" + name() + "'", brief_place(seen.entry.where),
             "the first total of '" + name() + "' is only the level from which it rises."});
        continue;
      }
      if (earlier && time_of(*earlier) == time_of(seen))
        throw InputError(seen.entry.where,
                         "this is a second running total at one time. Keep one by 'where', or add "
                         "them up by 'repeats: sum'.");
      const Period period =
          earlier ? periods.between(time_of(*earlier), time_of(seen)) : periods.at(time_of(seen));
      placed.push_back(seen);
      placed.back().time = SeriesTime{period.start, reported_.dated};
      if (earlier) placed.back().set("value", number_text(seen.value() - earlier->value()));
      periods_[period.start] = period;
      if (time_of(seen) > period.start) row_times_[period.start] = seen.time.value();
    }
    if (placed.empty())
      throw InputError(where_,
                       "a running total needs two rows or more, since its increments are fitted.");
    series_.values = std::move(placed);
  }

  /// A total that the model counts too, and that begins one period after its time 0, rises from 0.
  std::optional<ObservedValue> total_at_start(const Calendar& calendar) const {
    ObservedValue start = series_.values[0];
    const double zero = reported_.dated ? calendar.start.value_or(HUGE_VAL) : 0;
    if (!reported_.output_is_total || time_of(start) - gap_ != zero || gap_ == 0)
      return std::nullopt;
    start.time = SeriesTime{zero, reported_.dated};
    start.set("value", "0");
    return start;
  }

  void add_weekday(const Calendar& calendar, const Setting& fit_until) {
    std::map<double, double> by_day;
    for (const ObservedValue& seen : series_.values) {
      if (!seen.entry["censored"] && !is_held_back(seen.time.value(), fit_until, calendar))
        by_day[time_of(seen)] = seen.value();
    }
    reported_.weekday = read_weekday(series_, by_day, remarks_);
    if (!reported_.weekday.empty() && gap_ * (reported_.dated ? 1 : calendar.days_per_step) != 1)
      throw InputError(series_.option("weekday").where,
                       "'weekday' is for rows of single days, and these are not. Remove it.");
  }

  void doubt_running_total() const {
    // Counts that grow fast may rise as often by themselves, but seldom more often.
    constexpr std::size_t least_rising = 6;
    const std::vector<ObservedValue>& values = series_.values;
    const auto is_censored = [](const ObservedValue& seen) { return bool(seen.entry["censored"]); };
    if (values.size() < least_rising || std::ranges::any_of(values, is_censored) ||
        !std::ranges::is_sorted(values, {}, &ObservedValue::value) ||
        !(values.front().value() < values.back().value()))
      return;
    remarks_.add("total " + series_.column, {where_.source},
                 fmt::format("'{}' never falls, but its rows are taken as separate counts. If it "
                             "is a running total, the "
                             "answer will be wrong and too sure: add 'cumulative: true' under "
                             "'observations:'. If not, add 'cumulative: false'.",
                             series_.column));
  }

  void doubt_repeats(const std::vector<ObservedValue>& repeats) const {
    const Location& where = repeats[0].entry.where;
    if (stream_.is_multinomial)
      throw InputError(where,
                       "a multinomial has one count for each group and time. Add 'repeats: sum'.");
    if (series_.option("repeats")) return;
    remarks_.add("repeats " + series_.column, where,
                 fmt::format("'{}' has more than one observation, and they are taken as "
                             "independent samples. If they are "
                             "copies or revisions, keep one by 'where'. Otherwise add 'repeats: "
                             "independent' or 'repeats: sum' under 'observations:'.",
                             key_of(name(), repeats[0])));
  }

  ObservedColumn series_;
  Remarks& remarks_;
  Location where_;
  ReportedSeries reported_;
  ObservedStream stream_;
  std::map<double, Period> periods_;        ///< by their starts
  std::map<double, SeriesTime> row_times_;  ///< likewise, where a row's own time is later
  double gap_ = 0;
};

/// Warns of a last row that looks like a total. It is kept, since the model may have such an
/// output.
void remark_on_total(const std::map<std::size_t, Setting>& entries, Remarks& remarks) {
  const Setting& last = entries.rbegin()->second;
  if (entries.size() < 3 || folded_name(last.key) != "total") return;
  const auto value_of = [](const Setting& entry) {
    return parse_number(entry["value"].text).value_or(std::nan(""));
  };
  double sum = 0;
  for (const auto& [order, entry] : entries) sum += value_of(entry);
  if (std::abs(sum / 2 - value_of(last)) < 1e-3 * std::abs(sum))
    remarks.add("total target", last.where,
                "this row sums those above it, and is taken for a target. If it is only their "
                "total, remove it.");
}

}  // namespace

void add_targets(std::vector<ObservedColumn> table, const Calendar& calendar,
                 const Setting& fit_until, ObservedData& all, Remarks& remarks) {
  const Location where{table[0].values[0].entry.where.source};
  std::vector<SeriesTargets> made;
  for (ObservedColumn& series : table) {
    // In the long form, one name may have both a series and a plain value.
    ObservedColumn plain = series;
    std::erase_if(plain.values, [](const ObservedValue& seen) { return seen.time.has_value(); });
    std::erase_if(series.values, [](const ObservedValue& seen) { return !seen.time; });
    for (ObservedColumn* part : {&series, &plain}) {
      if (!part->values.empty()) made.emplace_back(std::move(*part), calendar, fit_until, remarks);
    }
  }
  std::map<std::string, std::map<double, double>> totals;
  for (const SeriesTargets& one : made) {
    if (one.pool().empty()) continue;
    one.add_counts_to(totals[one.pool()]);
    if (std::ranges::count(made, one.pool(), &SeriesTargets::pool) < 2)
      throw InputError(where, "a multinomial needs several groups or columns, and '" + one.name() +
                                  "' is alone. Name their column under 'by'.");
  }
  std::map<std::size_t, Setting> entries;
  std::vector<std::string> counts;
  for (SeriesTargets& one : made) {
    one.add_to(totals[one.pool()], entries, all);
    if (one.are_taken_as_poisson) counts.push_back(one.name());
  }
  if (!counts.empty()) {
    remarks.add(
        "poisson " + where.source, where,
        fmt::format("no error is stated for {}, so the counts are taken to be Poisson. Real "
                    "ones often scatter more: choose a 'likelihood' under 'observations:'.",
                    listed(counts)));
  }
  remark_on_total(entries, remarks);
  for (auto& [order, entry] : entries) all.targets.items.push_back(std::move(entry));
}

}  // namespace winnow
