#include "runtime/study/observation_checks.hpp"

#include <fmt/format.h>
#include <cmath>

namespace winnow {
namespace {

/// "weeks" or "months" if that is what the rows seem to be, beside a model with this step and span
/// in units of its time. Otherwise null.
const char* coarser_unit(const ObservedStream& stream, double step, double span,
                         double days_per_step) {
  const double gap = stream.unexplained_gap;
  if (stream.dated) {
    const bool are_weeks = gap == 7 || gap == 14;
    const bool are_months = gap >= 28 && gap <= 31;
    return 2 * step * days_per_step > gap ? nullptr
           : are_weeks                    ? "weeks"
           : are_months                   ? "months"
                                          : nullptr;
  }
  if (days_per_step != 1 || gap == 0) return nullptr;
  // A model that counts days would run seven times as far as the weeks' numbers do.
  constexpr double suspicious_length = 5;
  if (stream.label != RowLabel::none && span >= suspicious_length * stream.last_time)
    return stream.label == RowLabel::numbered_week ? "weeks" : "months";
  return stream.label == RowLabel::none && stream.are_counts && gap == 7 && step <= 1 ? "weeks"
                                                                                      : nullptr;
}

}  // namespace

void require_reporting_inputs(const ObservedData& observations, const InputSpace& space) {
  for (const ReportedSeries& series : observations.reported) {
    const Location where{observations.streams.at(series.name).where.source};
    for (const std::string& name : series.inputs()) {
      const auto input = std::ranges::find(space.all(), name, &InputRange::name);
      if (input == space.all().end())
        throw InputError(where, fmt::format("'{0}' stands for a share or a delay of this table, "
                                            "but is no number and no input. Under "
                                            "'inputs:' add '{0}: [low, high]'.",
                                            name));
      if (input->lower < 0 || !input->labels.empty())
        throw InputError(where, fmt::format("'{}' stands for a share or a delay of this table, so "
                                            "its range must not go below 0.",
                                            name));
    }
  }
}

void doubt_timing(const ObservedData& observations, const Problem& problem, bool assumes_units,
                  Remarks& remarks) {
  if (observations.streams.empty()) return;
  const OutputIndex index = problem.output_index();
  const double days_per_step = problem.calendar.days_per_step;
  for (const auto& [name, stream] : observations.streams) {
    const std::vector<std::size_t>& columns = index.series(stream.output);
    const bool has_run =
        std::ranges::any_of(columns, [&](std::size_t j) { return !problem.outputs[j].listed; });
    if (!has_run && !(assumes_units && stream.dated && problem.calendar.start)) continue;
    double span = 0;
    if (has_run) {
      const OutputColumn& first = problem.outputs[columns[0]];
      span =
          (problem.outputs[columns.back()].time - first.time) / (first.dated ? days_per_step : 1);
    }
    const double last_step = stream.dated && problem.calendar.start
                                 ? problem.calendar.steps_at(stream.last_time)
                                 : stream.last_time;
    if (has_run && problem.outputs[columns[0]].time == 1 && span == last_step &&
        span + 1 == static_cast<double>(columns.size()))
      remarks.add("one more " + stream.column, {stream.where.source},
                  fmt::format("the data of '{}' end at time {:g}, and the model gives one value "
                              "more, numbered from 1. If its first value is that of time 0, as "
                              "from an ODE solver, the answer will be wrong: make it give its "
                              "times too.",
                              stream.column, last_step));
    const double step = has_run ? span / std::max(1.0, static_cast<double>(columns.size()) - 1) : 1;
    const char* unit = coarser_unit(stream, step, span, days_per_step);
    if (unit == nullptr) continue;
    remarks.add(
        "coarse " + stream.column, {stream.where.source},
        fmt::format("the rows of '{}' seem to be {}, but each is compared with one of the model's "
                    "shorter steps alone. If a row is a "
                    "total, the answer will be wrong: add 'aggregate: sum' under 'observations:'. "
                    "Otherwise add 'aggregate: mean' or 'aggregate: none'.",
                    stream.column, unit));
  }
}

}  // namespace winnow
