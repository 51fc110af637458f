#include "input/experiment/observed_periods.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "input/text/dates.hpp"
#include "input/text/options.hpp"
#include "input/text/weeks.hpp"

namespace winnow {

ObservedPeriods::ObservedPeriods(const ObservedColumn& series, bool is_summed,
                                 const Calendar& calendar, Remarks& remarks)
    : label_(series.label), dated_(series.values[0].time.value().dated) {
  for (const ObservedValue& seen : series.values) times_.push_back(seen.time.value().value);
  std::ranges::sort(times_);
  times_.erase(std::unique(times_.begin(), times_.end()), times_.end());
  const Location& where = series.values[0].entry.where;
  const auto note = [&](const std::string& text) {
    remarks.add("periods " + where.source, {where.source}, text);
  };
  if (label_ == RowLabel::week || label_ == RowLabel::month) {
    months_ = label_ == RowLabel::month ? 1 : 0;
    length_ = months_ > 0 ? days_per_month : 7;
    return;
  }
  const double days = label_ == RowLabel::numbered_week ? 7 : days_per_month;
  if (is_summed && label_ != RowLabel::none && std::abs(days / calendar.days_per_step - 1) > 0.1) {
    length_ = steps_per_number_ = days / calendar.days_per_step;
    note(fmt::format(
        "each numbered row is taken for {:.4g} of the model's steps, and row {} begins with "
        "its first. If a step is not {:.4g} day{}, give 'days_per_step:'.",
        length_, times_[0] == 0 ? 0 : 1, calendar.days_per_step,
        calendar.days_per_step == 1 ? "" : "s"));
    return;
  }
  measure_spacing();
  if (const Setting& given = series.option("period")) {
    const double gap =
        std::exchange(length_, to_number(given, "'period'", dated_ ? Limits{1, 1e5} : positive));
    if (dated_) length_ = std::round(length_);
    months_ = 0;
    is_regular_ = true;
    if (gap > 0 && gap < 0.9 * length_)
      remarks.add("overlap " + where.source, given.where,
                  fmt::format("'period' is {:g}, but rows are {:g} apart, so each row is taken for "
                              "a rolling sum or mean. "
                              "Such rows are not independent, and the answer will be too sure. If "
                              "they are single counts, remove 'period'.",
                              length_, gap));
  }
  const Setting& stated = series.option("period_ends");
  const auto ends_a_month = [](double day) { return CivilDate::of(day + 1).day == 1; };
  const auto is_saturday = [](double day) { return day_of_week(day) == 5; };
  if (stated) {
    ends_ = to_flag(stated, "'period_ends'");
  } else if (is_summed && dated_ && length_ > 1) {
    ends_ = series.names_ends;
    if (ends_ || std::ranges::all_of(times_, months_ > 0 ? +ends_a_month : +is_saturday))
      note(ends_ ? "each date is taken for the last day of its period, as the heading says. "
                   "Confirm it by 'period_ends: true'."
                 : "each date is taken for the first day of its period, though such dates usually "
                   "end one. Say which by 'period_ends: true' or 'false'.");
  }
  if (length_ == 0 && (is_summed || ends_))
    throw InputError(
        where, fmt::format("'{}' has one time, which does not show how long its period is. Add "
                           "'period:' under 'observations:'.",
                           series.name()));
  if (is_summed && !is_regular_)
    remarks.add("uneven " + where.source, {where.source},
                fmt::format("its rows are not evenly spaced, so each is taken to cover the time "
                            "{}. If all are as long, give 'period:'.",
                            ends_ ? "since the one before" : "until the next"));
}

void ObservedPeriods::measure_spacing() {
  std::vector<double> gaps;
  for (std::size_t k = 1; k < times_.size(); ++k) gaps.push_back(times_[k] - times_[k - 1]);
  if (gaps.empty()) return;
  length_ = std::ranges::min(gaps);
  const auto all_on_day = [&](int shift) {
    return std::ranges::all_of(times_, [&](double day) {
      return CivilDate::of(day + shift).day == CivilDate::of(times_[0] + shift).day;
    });
  };
  constexpr double shortest_month = 28;
  if (dated_ && length_ >= shortest_month && (all_on_day(0) || all_on_day(1))) {
    months_ = static_cast<int>(std::lround(length_ / days_per_month));
    length_ = months_ * days_per_month;
    return;
  }
  is_regular_ = std::ranges::all_of(
      gaps, [&](double gap) { return std::abs(std::remainder(gap, length_)) < 1e-6 * length_; });
}

double ObservedPeriods::later_by(double time, int periods) const {
  return months_ > 0 ? add_months(time, periods * months_) : time + periods * length_;
}

double ObservedPeriods::step_after(double time) const {
  return time + (dated_ ? 1 : std::min(1.0, length_));
}

Period ObservedPeriods::at(double time) const {
  if (steps_per_number_ > 0) {
    const double start = steps_per_number_ * (times_[0] == 0 ? time : time - 1);
    return {start, start + steps_per_number_};
  }
  const auto place = std::ranges::lower_bound(times_, time);
  if (ends_) {
    const double end = step_after(time);
    return {is_regular_ || place == times_.begin() ? later_by(end, -1) : step_after(place[-1]),
            end};
  }
  return {time, is_regular_ || place + 1 >= times_.end() ? later_by(time, 1) : place[1]};
}

Period ObservedPeriods::between(double earlier, double later) const {
  if (label_ == RowLabel::week || label_ == RowLabel::month || steps_per_number_ > 0)
    return {at(earlier).end, at(later).end};
  // A total counts its own day, or its own step.
  return {earlier + 1, later + 1};
}

void ObservedPeriods::describe(ReportedSeries& reported) const {
  reported.dated = dated_;
  reported.months = months_;
  reported.by_day = dated_ && label_ == RowLabel::none;
  reported.from_first_step = steps_per_number_ > 0;
}

}  // namespace winnow
