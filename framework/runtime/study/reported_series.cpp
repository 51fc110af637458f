#include "runtime/study/reported_series.hpp"

#include "runtime/study/derived.hpp"

#include <fmt/format.h>
#include <cmath>
#include <numeric>
#include <set>

#include "core/limits.hpp"
#include "input/text/dates.hpp"
#include "input/text/weeks.hpp"

namespace winnow {
namespace {

/// The steps of the model's series, on its own axis: days if it has dates, and else its time.
class ModelSteps {
 public:
  ModelSteps(const ReportedSeries& series, const OutputIndex& index, const Calendar& calendar)
      : columns(index.series(series.output)), series_(series), calendar_(calendar) {
    for (const std::size_t j : columns) times.push_back(index.outputs()[j].time);
    if (columns.empty()) return;
    dated = index.outputs()[columns[0]].dated;
    unit = dated ? calendar.days_per_step : 1;
    step =
        times.size() > 1 ? (times.back() - times[0]) / static_cast<double>(times.size() - 1) : unit;
  }

  bool has_axis() const { return !times.empty() && (dated == series_.dated || calendar_.start); }

  Period on_axis(const Period& period) const {
    const auto place = [&](double time) {
      if (series_.from_first_step) return times[0] + unit * time;
      if (dated == series_.dated) return time;
      return dated ? calendar_.start.value() + unit * time : calendar_.steps_at(time);
    };
    // A total at the end of a day is the model's total at that date, whatever the length of its
    // steps.
    if (series_.output_is_total && series_.by_day)
      return {place(period.start - 1) + unit, place(period.end - 1) + unit};
    return {place(period.start), place(period.end)};
  }

  /// Where step k begins, for any k up to their number. A total's increment leads up to its time.
  double edge(std::size_t k) const {
    const double last_gap = times.size() > 1 ? times.back() - times[times.size() - 2] : step;
    if (!series_.output_is_total) return k < times.size() ? times[k] : times.back() + last_gap;
    return unit +
           (k > 0 ? times[k - 1] : times[0] - (times.size() > 1 ? times[1] - times[0] : step));
  }

  double slack() const { return 1e-6 * step; }

  bool ends_before(const Period& own) const {
    return series_.aggregate == Aggregate::none ? own.start > times.back() + slack()
                                                : own.end > edge(times.size()) + slack();
  }

  /// The steps that make up a period, each with its weight. There are none if they do not cover it.
  std::vector<std::pair<std::size_t, double>> weights_in(const Period& own) const {
    const std::size_t near = std::ranges::lower_bound(times, own.start - slack()) - times.begin();
    if (ends_before(own)) return {};
    if (series_.aggregate == Aggregate::none)
      return times[near] <= own.start + slack() ? std::vector{std::pair(near, 1.0)}
                                                : std::vector<std::pair<std::size_t, double>>();
    if (own.start < edge(0) - slack()) return {};
    std::size_t k = std::min(near, times.size() - 1);
    while (k > 0 && edge(k) > own.start) --k;
    std::vector<std::pair<std::size_t, double>> weights;
    for (; k < times.size() && edge(k) < own.end - slack(); ++k) {
      const double shared = std::min(own.end, edge(k + 1)) - std::max(own.start, edge(k));
      if (shared > slack())
        weights.emplace_back(k,
                             shared / (series_.aggregate == Aggregate::sum ? edge(k + 1) - edge(k)
                                                                           : own.end - own.start));
    }
    return weights;
  }

  /// Goes on in even steps, for a series that has a value after its runs have ended.
  void extend_over(const Period& own) {
    while (ends_before(own) && times.size() < limits::columns) times.push_back(times.back() + step);
  }

  std::vector<std::size_t> columns;
  std::vector<double> times;
  bool dated = false;
  double unit = 1;  ///< of the model's time
  double step = 1;  ///< the mean gap between its times

 private:
  const ReportedSeries& series_;
  const Calendar& calendar_;
};

/// Those of the observations, and then others like the last of them.
Period period_at(const ReportedSeries& series, std::size_t k) {
  if (k < series.periods.size()) return series.periods[k];
  const Period& last = series.periods.back();
  const auto later = static_cast<int>(k - series.periods.size());
  if (series.months > 0)
    return {add_months(last.end, later * series.months),
            add_months(last.end, (later + 1) * series.months)};
  const double length = last.end - last.start;
  return {last.end + later * length, last.end + (later + 1) * length};
}

std::vector<double> values_of(const std::vector<StatedNumber>& numbers,
                              std::span<const double> inputs, const Problem& problem) {
  const std::vector<InputRange>& all = problem.space.all();
  std::vector<double> values;
  values.reserve(numbers.size());
  for (const auto& [value, input] : numbers)
    values.push_back(input.empty()
                         ? value
                         : inputs[std::ranges::find(all, input, &InputRange::name) - all.begin()]);
  return values;
}

/// Fills the columns of one reported series.
class Reporter {
 public:
  Reporter(const ReportedSeries& series, const Problem& problem, const OutputIndex& index)
      : series_(series),
        problem_(problem),
        steps_(series, index, problem.calendar),
        columns_(index.series(series.name)) {
    for (std::size_t k = 0; k < columns_.size() && steps_.has_axis(); ++k) {
      const Period own = steps_.on_axis(period_at(series, k));
      if (problem.after_end != AfterEnd::missing) steps_.extend_over(own);
      weights_.push_back(steps_.weights_in(own));
    }
  }

  void fill(Stage& stage) const {
    std::vector<double> shares;
    std::vector<double> delay;
    for (const std::size_t i : stage.runs_with(RunStatus::ok)) {
      const auto inputs = stage.inputs.row(stage.runs[i].point);
      const std::vector<double> now = values_of(series_.delay.numbers, inputs, problem_);
      if (std::exchange(delay, now) != now || shares.empty())
        shares = series_.delay.shares(now, steps_.step / steps_.unit, steps_.times.size());
      const std::vector<double> factors = weekday_factors(inputs);
      const double share = values_of({series_.share}, inputs, problem_)[0];
      const std::vector<double> events = events_in(stage, i);
      for (std::size_t k = 0; k < weights_.size(); ++k) {
        double sum = weights_[k].empty() ? std::nan("") : 0;
        for (const auto& [step, weight] : weights_[k]) {
          for (std::size_t lag = 0; lag < shares.size() && lag <= step; ++lag)
            sum += shares[lag] > 0 ? weight * shares[lag] * events[step - lag] : 0;
        }
        stage.outputs(i, columns_[k]) =
            share * factors.at(day_of_week(period_at(series_, k).start)) * sum;
      }
    }
    for (std::size_t k = 0; k < weights_.size() && !stage.unknown.empty(); ++k) {
      const std::size_t last =
          weights_[k].empty() ? steps_.columns.size() : weights_[k].back().first;
      stage.unknown[columns_[k]] =
          !stage.knows(steps_.columns[std::min(last, steps_.columns.size() - 1)]);
    }
  }

 private:
  std::vector<double> weekday_factors(std::span<const double> inputs) const {
    std::vector<double> factors = values_of(series_.weekday, inputs, problem_);
    factors.resize(7, 1);
    const double mean = std::accumulate(factors.begin(), factors.end(), 0.0) / 7;
    for (double& factor : factors) factor /= mean;
    return factors;
  }

  /// What a run adds in each step.
  std::vector<double> events_in(const Stage& stage, std::size_t run) const {
    std::vector<double> values;
    for (const std::size_t j : steps_.columns) values.push_back(stage.outputs(run, j));
    while (!values.empty() && std::isnan(values.back())) values.pop_back();
    const bool goes_on =
        problem_.after_end != AfterEnd::missing && !values.empty() &&
        stage.knows(steps_.columns[std::min(values.size(), steps_.columns.size() - 1)]);
    values.resize(steps_.times.size(), !goes_on                               ? std::nan("")
                                       : problem_.after_end == AfterEnd::last ? values.back()
                                                                              : 0);
    if (series_.output_is_total)
      std::adjacent_difference(values.begin(), values.end(), values.begin());
    return values;
  }

  const ReportedSeries& series_;
  const Problem& problem_;
  ModelSteps steps_;
  std::vector<std::size_t> columns_;
  std::vector<std::vector<std::pair<std::size_t, double>>> weights_;  ///< by column
};

void fill_plain(const ReportedSeries& series, const Problem& problem, const OutputIndex& index,
                Stage& stage) {
  const auto from = index.find(series.output);
  const std::size_t column = index.find(series.name).value();
  if (!from) return;
  for (const std::size_t i : stage.runs_with(RunStatus::ok)) {
    stage.outputs(i, column) =
        stage.outputs(i, *from) *
        values_of({series.share}, stage.inputs.row(stage.runs[i].point), problem)[0];
  }
  if (!stage.unknown.empty()) stage.unknown[column] = stage.unknown[*from];
}

/// Poisson counts whose means add up to their own total have the multinomial's likelihood.
void share_out_pools(const Problem& problem, const OutputIndex& index, Stage& stage) {
  std::map<std::pair<std::string, double>, std::pair<double, std::vector<std::size_t>>> pools;
  for (const ReportedSeries& series : problem.reported) {
    for (std::size_t k = 0; k < series.periods.size() && !series.pool.empty(); ++k) {
      auto& [count, columns] = pools[{series.pool, series.periods[k].start}];
      count = series.periods[k].pooled_count;
      columns.push_back(index.series(series.name)[k]);
    }
  }
  for (const auto& [key, pool] : pools) {
    const auto& [count, columns] = pool;
    for (std::size_t i = 0; i < stage.runs.size(); ++i) {
      double sum = 0;
      for (const std::size_t j : columns) sum += stage.outputs(i, j);
      for (const std::size_t j : columns) stage.outputs(i, j) *= sum == 0 ? 0 : count / sum;
    }
  }
}

}  // namespace

std::vector<OutputColumn> with_reported_columns(std::vector<OutputColumn> columns,
                                                const std::vector<ReportedSeries>& reported,
                                                const Calendar& calendar) {
  if (reported.empty()) return columns;
  const OutputIndex index(columns, calendar);
  for (const ReportedSeries& series : reported) {
    const ModelSteps steps(series, index, calendar);
    OutputColumn column{.name = series.name,
                        .meaning = "what is reported of " + series.output,
                        .unnamed = true,
                        .reported = true};
    if (series.periods.empty()) columns.push_back(column);
    column.series = series.name;
    column.dated = series.dated;
    const bool goes_on = !series.periods.empty() && series.pool.empty() && steps.has_axis() &&
                         series.periods.back().end > series.periods.back().start;
    for (std::size_t k = 0;
         k < series.periods.size() || (goes_on && k < limits::emulated_outputs &&
                                       !steps.ends_before(steps.on_axis(period_at(series, k))));
         ++k) {
      column.time = period_at(series, k).start;
      column.name = TimedName{series.name, {column.time, series.dated}}.text();
      columns.push_back(column);
    }
  }
  return columns;
}

Period period_of(const Problem& problem, const OutputIndex& index, std::size_t column) {
  const ReportedSeries& series = problem.reported_at(column);
  return period_at(series, column - index.series(series.name)[0]);
}

void fill_reported(Stage& stage, const Problem& problem) {
  if (problem.reported.empty()) return;
  const OutputIndex index = problem.output_index();
  for (const ReportedSeries& series : problem.reported)
    series.periods.empty() ? fill_plain(series, problem, index, stage)
                           : Reporter(series, problem, index).fill(stage);
  share_out_pools(problem, index, stage);
}

std::vector<std::size_t> model_columns(const Problem& problem,
                                       std::span<const std::size_t> columns) {
  std::vector<std::size_t> own;
  std::map<const ReportedSeries*, std::size_t> latest;
  for (const std::size_t j : without_derived(problem, columns)) {
    if (problem.outputs[j].reported) {
      std::size_t& last = latest[&problem.reported_at(j)];
      last = std::max(last, j);
    } else {
      own.push_back(j);
    }
  }
  if (latest.empty()) return own;
  const OutputIndex index = problem.output_index();
  std::set<std::size_t> sources;
  for (const auto& [series, last] : latest) {
    const ModelSteps steps(*series, index, problem.calendar);
    if (series->periods.empty() || !steps.has_axis()) {
      if (const auto plain = index.find(series->output)) sources.insert(*plain);
      continue;
    }
    const Period period = steps.on_axis(period_of(problem, index, last));
    for (std::size_t k = 0;
         k < steps.columns.size() && (k == 0 || steps.edge(k) < period.end - steps.slack()); ++k)
      sources.insert(steps.columns[k]);
  }
  for (const std::size_t j : own) sources.erase(j);
  own.insert(own.end(), sources.begin(), sources.end());
  return own;
}

std::string fault_of_reported(const Problem& problem, const OutputIndex& index, std::size_t column,
                              bool may_be_longer) {
  const ReportedSeries& series = problem.reported_at(column);
  if (series.periods.empty()) return "";
  const ModelSteps steps(series, index, problem.calendar);
  if (steps.times.empty())
    return fmt::format(
        "the model gives '{}' as one number, but it is observed over time. Let it give a series.",
        series.output);
  if (!steps.has_axis())
    return "this row has a date, but the model's times are numbers. Add 'start_date:', the date of "
           "its time 0, and 'days_per_step:' if a step is not a day.";
  // Months differ in length by a tenth.
  constexpr double uneven = 0.15;
  const auto is_uneven = [&](double one, double next) {
    return std::abs(next - one - steps.step) > uneven * steps.step;
  };
  if (series.delay.kind != ReportDelay::none &&
      std::ranges::adjacent_find(steps.times, is_uneven) != steps.times.end())
    return fmt::format(
        "a delay needs '{}' at even steps. Let the model give it at each of its steps.",
        series.output);
  const Period own = steps.on_axis(period_of(problem, index, column));
  const bool is_late = steps.ends_before(own);
  if (is_late ? may_be_longer || problem.after_end != AfterEnd::missing
              : !steps.weights_in(own).empty())
    return "";
  const auto text = [&](double time) { return SeriesTime{time, steps.dated}.text(); };
  return fmt::format(
      "this row needs '{}' {}, but the runs give {} times of it, from {} to {}. {}", series.output,
      series.aggregate == Aggregate::none ? "at " + text(own.start)
                                          : "from " + text(own.start) + " until " + text(own.end),
      steps.times.size(), text(steps.times[0]), text(steps.times.back()),
      is_late ? "Leave the row out by 'where', run the model for longer, or say by 'after_end:' "
                "what a series is once its run has ended."
              : "Leave the row out by 'where', or check 'start_date:', 'days_per_step:' and "
                "'aggregate'.");
}

std::vector<std::string> doubts_about_totals(const Problem& problem,
                                             const std::deque<Stage>& stages) {
  std::map<std::string, std::string> doubts;
  const OutputIndex index(problem.reported.empty() ? std::vector<OutputColumn>() : problem.outputs);
  for (const ReportedSeries& series : problem.reported) {
    if (series.aggregate != Aggregate::sum && !series.output_is_total) continue;
    const std::vector<std::size_t>& columns = index.series(series.output);
    bool rises = false, falls = false;
    for (const Stage& stage : stages) {
      for (const std::size_t i : stage.runs_with(RunStatus::ok)) {
        for (std::size_t k = 1; k < columns.size() && !falls; ++k) {
          // A solver's own error may lower a total a little.
          constexpr double rounding = 1e-5;
          const double before = stage.outputs(i, columns[k - 1]);
          const double change = stage.outputs(i, columns[k]) - before;
          rises |= change > rounding * std::abs(before);
          falls |= change < -rounding * (1 + std::abs(before));
        }
      }
    }
    if (series.output_is_total && falls)
      doubts[series.output] = fmt::format(
          "The model's '{}' is taken for a running total, but it falls in some runs, so the answer "
          "may be wrong. If it "
          "counts each step by itself, add 'cumulative_output: false' under 'observations:'.",
          series.output);
    if (!series.output_is_total && series.total_is_guessed && rises && !falls)
      doubts[series.output] = fmt::format(
          "The model's '{}' never falls in any run, but its steps are added up. If it is a running "
          "total already, the answer "
          "is wrong: add 'cumulative_output: true' under 'observations:'. If not, add "
          "'cumulative_output: false'.",
          series.output);
  }
  std::vector<std::string> sentences;
  sentences.reserve(doubts.size());
  for (const auto& [output, sentence] : doubts) sentences.push_back(sentence);
  return sentences;
}

}  // namespace winnow
