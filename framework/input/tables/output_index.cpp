#include "input/tables/output_index.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "input/tables/table.hpp"

namespace winnow {

OutputIndex::OutputIndex(std::vector<OutputColumn> outputs, Calendar calendar)
    : outputs_(std::move(outputs)), calendar_(calendar), by_series_(columns_by_series(outputs_)) {
  for (std::size_t j = 0; j < outputs_.size(); ++j) {
    const OutputColumn& output = outputs_[j];
    by_name_[output.name] = j;
    if (output.series.empty()) continue;
    by_name_.emplace(TimedName{output.series, {output.time, output.dated}}.text(), j);
  }
}

std::optional<std::size_t> OutputIndex::find(const std::string& name) const {
  auto found = by_name_.find(name);
  if (const auto timed = found == by_name_.end() ? TimedName::parse(name) : std::nullopt) {
    found = by_name_.find(timed->text());
    if (const auto other = calendar_.other_form(timed->time); other && found == by_name_.end())
      found = by_name_.find(TimedName{timed->series, *other}.text());
  }
  return found != by_name_.end() ? std::optional(found->second) : std::nullopt;
}

const std::vector<std::size_t>& OutputIndex::series(const std::string& name) const {
  static const std::vector<std::size_t> none;
  const auto found = by_series_.find(name);
  return found != by_series_.end() ? found->second : none;
}

std::vector<std::size_t> OutputIndex::require(const std::string& name,
                                              const Location& where) const {
  if (const auto column = find(name)) return {*column};
  if (!series(name).empty()) return series(name);
  const auto timed = TimedName::parse(name);
  const std::string base = timed ? timed->series : name;
  if (const std::vector<std::size_t>& times = series(base); timed && !times.empty()) {
    const bool lacks_start = timed->time.dated && !outputs_[times[0]].dated && !calendar_.start;
    throw InputError(where, fmt::format("unknown output '{}'. The model gives {}. {}", name,
                                        span_name(outputs_[times.front()], outputs_[times.back()]),
                                        lacks_start ? "Add 'start_date:', the date of its time 0."
                                                    : "Name one of its times."));
  }
  // Ignoring punctuation would confuse I[1.5] with I[15], so only the series' name is matched
  // loosely.
  std::vector<std::string> valid;
  for (const OutputColumn& output : outputs_) {
    const std::string& shown = output.series_or_name();
    if (std::find(valid.rbegin(), valid.rend(), shown) == valid.rend()) valid.push_back(shown);
  }
  const std::string meant = meant_name(base, valid);
  if (meant == base) throw InputError(where, unknown_name("output", name, valid));
  return require(meant + name.substr(base.size()), where);
}

std::map<std::string, std::vector<std::size_t>> columns_by_series(
    const std::vector<OutputColumn>& outputs) {
  std::map<std::string, std::vector<std::size_t>> series;
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    if (!outputs[j].series.empty()) series[outputs[j].series].push_back(j);
  }
  for (auto& [name, columns] : series)
    std::ranges::stable_sort(columns, {}, [&](std::size_t j) { return outputs[j].time; });
  return series;
}

std::string span_name(const OutputColumn& first, const OutputColumn& last) {
  if (first.name == last.name) return first.name;
  return fmt::format("{}[{} ... {}]", first.series, SeriesTime{first.time, first.dated}.text(),
                     SeriesTime{last.time, last.dated}.text());
}

}  // namespace winnow
