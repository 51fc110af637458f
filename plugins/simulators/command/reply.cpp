#include "reply.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <unordered_set>
#include <winnow/platform/numbers.hpp>
#include <winnow/unused.hpp>

namespace command {
namespace {

constexpr std::string_view seed_key = "request_seed";

std::string_view without_ends(std::string_view text, std::string_view letters) {
  text.remove_prefix(std::min(text.find_first_not_of(letters), text.size()));
  return text.substr(0, text.find_last_not_of(letters) + 1);
}

/// Splits an object into its `key: value` texts, or returns none if the line is not one. A JSON
/// parser would refuse the NaN and the single quotes that Python writes.
std::vector<std::string_view> members_of(std::string_view line) {
  line = without_ends(line, " \t\r");
  if (!line.starts_with('{')) return {};
  std::vector<std::string_view> members;
  char quote = 0;
  for (std::size_t at = 0, start = 1, depth = 0; at < line.size(); ++at) {
    const char letter = line[at];
    if (quote != 0) {
      if (letter == '\\') ++at;
      if (letter == quote) quote = 0;
    } else if (letter == '"' || letter == '\'') {
      quote = letter;
    } else if (letter == '{' || letter == '[') {
      ++depth;
    } else if (letter == '}' || letter == ']' || letter == ',') {
      if (depth == 1) {
        members.push_back(line.substr(start, at - start));
        start = at + 1;
      }
      if (letter != ',' && --depth == 0) return members;
    }
  }
  return {};
}

/// Reads a seed, which R may box and a shell may quote.
double seed_in(std::string_view text) {
  return winnow::platform::read_real(without_ends(text, " \t\r[]\"'")).value_or(std::nan(""));
}

/// Returns the text that this JSON is, if any. An output with the same key would be a number.
std::optional<std::string> text_in(std::string_view value) {
  if (!without_ends(value, " \t").starts_with('"')) return std::nullopt;
  const auto json = nlohmann::json::parse(value, nullptr, false);
  return json.is_string() ? std::optional(json.get<std::string>()) : std::nullopt;
}

/// Returns a member of a note, without the box that R puts around it.
nlohmann::json note_part(const nlohmann::json& note, const char* key) {
  const nlohmann::json part = note.is_object() ? note.value(key, nlohmann::json()) : nullptr;
  return part.is_array() && part.size() == 1 ? part[0] : part;
}

}  // namespace

std::string without_time(const std::string& name) {
  return name.ends_with(']') ? name.substr(0, name.rfind('[')) : name;
}

WorkerReply::WorkerReply(std::string text) : line(std::move(text)) {
  take_members();
  if (rest_.empty()) take_seed_pair();
}

void WorkerReply::take_members() {
  const std::vector<std::string_view> members = members_of(line);
  if (members.empty()) return;
  std::string others;
  for (const std::string_view member : members) {
    const std::size_t colon = std::min(member.find(':'), member.size());
    const std::string_view key = without_ends(member.substr(0, colon), " \t\"'");
    const std::string_view value = member.substr(std::min(colon + 1, member.size()));
    auto text = key == "table" || key == "failure" ? text_in(value) : std::nullopt;
    if (text) {
      (key == "table" ? table_ : failure) = std::move(text);
    } else if (key == seed_key) {
      seed = seed_in(value);
    } else if (key == "request_state") {
      state = text_in(value).value_or("");
    } else if (key == "request_replies") {
      for (const nlohmann::json& one : nlohmann::json::parse(value, nullptr, false))
        replies.push_back(one.is_string() ? one.get<std::string>() : one.dump());
    } else if (key == "request_unused") {
      take_notes(value);
    } else {
      others.append(others.empty() ? "" : ",").append(member);
    }
  }
  rest_ = "{" + others + "}";
}

void WorkerReply::take_seed_pair() {
  rest_ = line;
  const std::string mark = std::string(seed_key) + "=";
  const std::size_t start = (" " + line).find(" " + mark);
  if (start == std::string::npos) return;
  const std::size_t end = std::min(line.find_first_of(" \t,;", start), line.size());
  seed = seed_in(line.substr(start + mark.size(), end - start - mark.size()));
  rest_.erase(start, line.find_first_not_of(" \t,;", end) - start);
  rest_.erase(rest_.find_last_not_of(" \t,;") + 1);
}

void WorkerReply::take_notes(std::string_view list) {
  const auto given = nlohmann::json::parse(list, nullptr, false);
  if (given.is_null()) return;
  for (const nlohmann::json& note : given.is_array() ? given : nlohmann::json::array({given})) {
    const nlohmann::json what = note_part(note, "what");
    const nlohmann::json why = note_part(note, "why");
    const nlohmann::json matters = note_part(note, "matters");
    if (!what.is_string() || !why.is_string()) {
      notes.push_back(
          {winnow::unused_note("the worker's 'request_unused'",
                               "A worker's 'request_unused' could not be read. Write it as a JSON "
                               "list of objects, each with 'what', 'why' and 'matters'."),
           {winnow::may_change_answer}});
      continue;
    }
    std::string subject = what;
    std::ranges::replace(subject, '\n', ' ');  // a line break ends this part of a note
    const bool quiet = matters.is_null() || matters == false || matters == 0;
    notes.push_back({winnow::unused_note(subject, why.get<std::string>()),
                     {quiet ? winnow::harmless : winnow::may_change_answer}});
  }
}

Columns WorkerReply::outputs(const std::vector<std::string>& names,
                             const winnow::Host& host) const {
  if (!table_ || rest_ == "{}") return host.read_outputs(table_.value_or(rest_), names, 1, true);

  // Other members stand beside the table. The seed's key stands in as a name that is sure to be
  // found, since with no name the reader keeps no series of one value and sets no limit.
  const std::string key(seed_key);
  Columns beside = host.read_outputs("{\"" + key + "\":0," + rest_.substr(1), {key}, 1, true);
  beside.erase(beside.begin());
  std::unordered_set<std::string> series;
  for (const auto& column : beside) series.insert(without_time(column.first));
  std::vector<std::string> in_table = names;
  std::vector<std::string> in_rest;
  Columns columns;
  try {
    columns = host.read_outputs(*table_, names, 1, true);
  } catch (const std::runtime_error&) {
    in_table.clear();
    for (const std::string& name : names)
      (series.contains(without_time(name)) ? in_rest : in_table).push_back(name);
    if (in_rest.empty()) throw;
    beside = host.read_outputs(rest_, in_rest, 1, true);
    columns = host.read_outputs(*table_, in_table, 1, true);
  }
  Columns all;
  std::size_t next_in_table = 0;
  std::size_t next_in_rest = 0;
  for (const std::string& name : names) {
    const bool from_rest = next_in_rest < in_rest.size() && in_rest[next_in_rest] == name;
    all.push_back(from_rest ? beside[next_in_rest++] : columns[next_in_table++]);
  }
  series.clear();
  for (const auto& column : columns) series.insert(without_time(column.first));
  all.insert(all.end(), columns.begin() + std::ssize(in_table), columns.end());
  std::copy_if(beside.begin() + std::ssize(in_rest), beside.end(), std::back_inserter(all),
               [&](const auto& column) { return !series.contains(without_time(column.first)); });
  return all;
}

}  // namespace command
