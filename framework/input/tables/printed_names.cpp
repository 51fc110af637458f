#include "input/tables/printed_names.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>
#include <winnow/unused.hpp>

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "input/tables/table.hpp"
#include "input/text/number.hpp"
#include "input/text/series_time.hpp"
#include "input/text/text_file.hpp"

namespace winnow {
namespace {

/// Returns a key that is equal for names that differ only in case, punctuation or a time's
/// spelling.
std::string loose_name(const std::string& name) {
  const auto timed = TimedName::parse(name);
  return timed ? TimedName{folded_name(timed->series), timed->time}.text() : folded_name(name);
}

std::string note_on_output(const std::string& name, const std::string& why) {
  std::string what = "the output '" + name + "'";
  std::ranges::replace(what, '\n', ' ');  // a line break ends this part of a note
  return unused_note(what, why);
}

const std::string& time_zero_opening() {
  static const std::string opening = note_on_output(
      "date",
      "The model gives both dates and its own times, and the times are kept. Its time 0 is ");
  return opening;
}

std::string why_left_out(const GivenOutput& output) {
  if (output.standing == GivenOutput::not_numbers)
    return fmt::format(
        "The model's output '{}' is not kept, since it is neither a number nor a series of "
        "numbers. Give it as one if you need it.",
        output.name);
  if (output.standing == GivenOutput::mistimed)
    return fmt::format("The model's output '{}' is not kept, since {}", output.name, output.doubt);
  return fmt::format(
      "The model's output '{}' is not kept, since a run keeps at most {} values that the "
      "experiment does not name. List it under 'outputs:' if you need it.",
      output.name, most_unnamed_values);
}

}  // namespace

std::optional<double> printed_number(std::string_view written) {
  if (const auto number = parse_number(written)) return number;
  const std::string text = lower_case(trimmed(written));
  if (text == "na" || text == "<na>" || text == "null" || text == "none") return std::nan("");
  const auto flag = parse_flag(text);
  return flag ? std::optional(*flag ? 1.0 : 0.0) : std::nullopt;
}

std::string time_zero_note(double date) { return time_zero_opening() + date_text(date) + "."; }

std::optional<double> time_zero_in(std::string_view note) {
  if (!note.starts_with(time_zero_opening())) return std::nullopt;
  return parse_date(note.substr(time_zero_opening().size(), std::string_view("2020-03-02").size()));
}

void require_few_values(std::size_t count) {
  if (count <= limits::columns) return;
  throw InputError(fmt::format(
      "it gave about {} values for one run, which is over the limit of {}. Report fewer times.",
      count, limits::columns));
}

NameChoice::NameChoice(const std::vector<std::string>& given,
                       const std::vector<std::string>& wanted, bool whole)
    : names(wanted) {
  std::unordered_map<std::string, std::size_t> exact;
  std::unordered_map<std::string, std::size_t> loose;
  const std::unordered_set<std::string> asked(wanted.begin(), wanted.end());
  for (std::size_t k = 0; k < given.size(); ++k) {
    if (exact.insert_or_assign(given[k], k).second && wanted.empty()) names.push_back(given[k]);
  }
  const bool all_exact =
      std::ranges::all_of(names, [&](const std::string& name) { return exact.contains(name); });

  // Where a series is given under its wanted name, one that differs only in case is another output.
  std::unordered_set<std::string> wanted_series;
  std::unordered_set<std::string> given_exactly;
  std::unordered_map<std::string, std::string> spellings;
  for (const std::string& name : wanted) {
    const auto [series, fresh] = wanted_series.insert(series_or_name(name));
    if (fresh) spellings.emplace(folded_name(*series), *series);
  }
  std::vector<std::optional<TimedName>> timed(given.size());
  std::ranges::transform(given, timed.begin(), TimedName::parse);
  for (std::size_t k = 0; k < given.size(); ++k) {
    const std::optional<TimedName>& one = timed[k];
    const std::string& series = one ? one->series : given[k];
    if (wanted_series.contains(series)) given_exactly.insert(series);
  }
  const auto meant_series = [&](const std::string& series) -> const std::string* {
    if (wanted_series.contains(series)) return &series;
    const auto found = spellings.find(folded_name(series));
    return found == spellings.end() || given_exactly.contains(found->second) ? nullptr
                                                                             : &found->second;
  };

  for (std::size_t k = 0; k < given.size() && !all_exact; ++k) {
    const std::optional<TimedName>& one = timed[k];
    const std::string& series = one ? one->series : given[k];
    const bool another = spellings.contains(folded_name(series)) && meant_series(series) == nullptr;
    if (!asked.contains(given[k]) && !another) loose[loose_name(given[k])] = k;
  }
  for (const std::string& name : names) {
    std::optional<std::size_t>& place = places.emplace_back();
    if (const auto found = exact.find(name); found != exact.end()) {
      place = found->second;
      continue;
    }
    // R turns cases[1] into cases.1.
    for (const std::string& key : {folded_name(name), loose_name(name)}) {
      if (loose.contains(key)) place = loose[key];
    }
  }

  const std::size_t named = names.size();
  std::unordered_set<std::string> present;
  for (std::size_t k = 0; k < given.size() && whole; ++k) {
    const std::optional<TimedName>& one = timed[k];
    if (!one || exact[given[k]] != k) continue;
    const std::string* series = meant_series(one->series);
    if (series == nullptr) continue;
    present.insert(*series);
    names.push_back(TimedName{*series, one->time}.text());
    places.emplace_back(k);
  }
  for (std::size_t j = 0; j < named; ++j) {
    if (!places[j] && !present.contains(series_or_name(names[j]))) lacking.push_back(names[j]);
  }
}

void PrintedColumns::add_unwanted(const GivenOutput& output) {
  if (output.standing == GivenOutput::on_request) return;
  if (output.standing != GivenOutput::sound)
    return note_left_out(output, std::vector(runs_, harmless));
  // Each run has its own room, so that what it keeps does not depend on the rest of its batch.
  std::vector<std::size_t> counts(runs_);
  for (std::size_t k = 0; k < output.values.size(); ++k)
    counts[k % runs_] += std::isnan(output.values[k]) ? 0 : 1;
  std::vector<double> left_out(runs_, no_value);
  bool kept = false;
  for (std::size_t i = 0; i < runs_; ++i) {
    if (counts[i] > room_[i]) {
      left_out[i] = harmless;
    } else {
      room_[i] -= counts[i];
      kept |= counts[i] > 0;
    }
  }
  if (kept) {
    names_.insert(names_.end(), output.names.begin(), output.names.end());
    for (std::size_t k = 0; k < output.values.size(); ++k)
      values_.push_back(left_out[k % runs_] == harmless ? no_value : output.values[k]);
  }
  if (std::ranges::count(left_out, harmless) > 0) note_left_out(output, std::move(left_out));
}

void PrintedColumns::note_left_out(const GivenOutput& output, std::vector<double> by_run) {
  // Nobody would read more, and each is stored with its run.
  constexpr std::size_t most_notes = 20;
  if (notes_.size() < most_notes) {
    notes_.emplace_back(note_on_output(output.name, why_left_out(output)), std::move(by_run));
    return;
  }
  static const std::string further = unused_note(
      "further outputs",
      "More of the model's outputs are not kept than can be listed. Name those that you need "
      "under 'outputs:'.");
  if (notes_.back().first != further) notes_.emplace_back(further, by_run);
  for (std::size_t i = 0; i < runs_; ++i) {
    if (by_run[i] == harmless) notes_.back().second[i] = harmless;
  }
}

void PrintedColumns::add_doubt(const GivenOutput& output) {
  notes_.emplace_back(note_on_output(output.name, output.doubt),
                      std::vector(runs_, may_change_answer));
}

void PrintedColumns::add_note(std::string note) {
  notes_.emplace_back(std::move(note), std::vector(runs_, harmless));
}

Printed PrintedColumns::printed() const {
  Printed result{names_, Matrix(runs_, names_.size() + notes_.size())};
  for (std::size_t k = 0; k < values_.size(); ++k) result.values(k % runs_, k / runs_) = values_[k];
  for (const auto& [name, by_run] : notes_) {
    for (std::size_t i = 0; i < runs_; ++i) result.values(i, result.names.size()) = by_run[i];
    result.names.push_back(name);
  }
  return result;
}

}  // namespace winnow
