#include "input/tables/table_join.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>

#include "input/text/number.hpp"

namespace winnow {
namespace {

std::set<std::string> folded_bases(const std::vector<std::string>& names) {
  std::set<std::string> bases;
  for (const std::string& name : names) bases.insert(folded_name(series_or_name(name)));
  return bases;
}

/// Files with the same columns, which are stacked.
struct SheetKind {
  std::set<std::string> columns;
  std::vector<const RunSheet*> sheets{};

  bool has_any(const std::vector<std::string>& names) const {
    return std::ranges::any_of(folded_bases(names),
                               [&](const std::string& name) { return columns.contains(name); });
  }

  using Place = std::pair<const Table*, std::size_t>;
  std::map<std::string, std::vector<Place>> rows_by(const std::string& key) const {
    std::map<std::string, std::vector<Place>> rows;
    for (const RunSheet* sheet : sheets) {
      const std::size_t column = sheet->table.require(key);
      for (std::size_t row = 0; row < sheet->table.rows(); ++row)
        rows[key_of(sheet->table, row, column)].emplace_back(&sheet->table, row);
    }
    return rows;
  }

  static std::string key_of(const Table& table, std::size_t row, std::size_t column) {
    const std::string_view text = table.word(row, column);
    const auto number = text.size() < 16 ? parse_number(text) : std::nullopt;
    return number ? number_text(*number) : std::string(text);
  }
};

/// The kind with the inputs comes first.
std::vector<SheetKind> kinds_of(const std::vector<RunSheet>& sheets, const WantedColumns& wanted) {
  std::vector<SheetKind> kinds;
  for (const RunSheet& sheet : sheets) {
    const std::set<std::string> columns = folded_bases(sheet.table.names());
    auto kind = std::ranges::find(kinds, columns, &SheetKind::columns);
    if (kind == kinds.end()) kind = kinds.insert(kind, {columns});
    kind->sheets.push_back(&sheet);
  }
  std::ranges::stable_sort(kinds, {}, [&](const SheetKind& kind) {
    return wanted.inputs.empty() ? kind.has_any(wanted.outputs) : !kind.has_any(wanted.inputs);
  });
  return kinds;
}

bool holds_only_a_part(const SheetKind& kind, const WantedColumns& wanted) {
  // Results that were asked for may come back with their seeds alone.
  return (!wanted.outputs.empty() && !kind.has_any(wanted.outputs)) ||
         (!wanted.inputs.empty() && !kind.has_any(wanted.inputs) && !kind.has_any({"seed"}));
}

std::string shared_key(const std::vector<SheetKind>& kinds, const Location& where) {
  std::vector<std::string> shared = kinds[0].sheets[0]->table.names();
  std::erase_if(shared, [&](const std::string& name) {
    return !std::ranges::all_of(
        kinds, [&](const SheetKind& kind) { return kind.sheets[0]->table.find(name).has_value(); });
  });
  if (shared.size() > 1) std::erase(shared, "");
  if (shared.size() == 1) return shared[0];
  throw InputError(
      where, fmt::format("'{}' and '{}' hold different parts of each run, and {}",
                         kinds[0].sheets[0]->table.source(), kinds[1].sheets[0]->table.source(),
                         shared.empty() ? "share no column. Give both one that numbers the runs."
                                        : "share " + listed(shared) +
                                              ". Say which ties them: data: {files: [...], join: " +
                                              shared[0] + "}."));
}

/// The columns that one kind adds, and its rows by key.
struct JoinedPart {
  std::vector<std::string> names{};
  std::map<std::string, std::vector<SheetKind::Place>> rows{};
};

RunSheet widened(const RunSheet& left, const std::string& key, const std::vector<JoinedPart>& parts,
                 bool filtered) {
  const Table& table = left.table;
  std::vector<std::string> names = table.names();
  for (const JoinedPart& part : parts)
    names.insert(names.end(), part.names.begin(), part.names.end());
  RunSheet whole{table.with_columns(std::move(names)), left.results};
  const std::size_t key_column = table.require(key);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::vector<std::span<const SheetKind::Place>> matches;
    std::size_t replicates = 1;
    for (const JoinedPart& part : parts) {
      const auto found = part.rows.find(SheetKind::key_of(table, row, key_column));
      matches.push_back(found != part.rows.end() ? found->second
                                                 : std::span<const SheetKind::Place>());
      replicates = std::max(replicates, matches.back().size());
    }
    if (filtered && std::ranges::any_of(matches, [](const auto& rows) { return rows.empty(); }))
      continue;
    for (std::size_t replicate = 0; replicate < replicates; ++replicate) {
      for (std::size_t column = 0; column < table.names().size(); ++column)
        whole.table.add_cell(table.text(row, column));
      for (std::size_t p = 0; p < parts.size(); ++p) {
        for (const std::string& name : parts[p].names) {
          const auto column = replicate < matches[p].size()
                                  ? matches[p][replicate].first->find(name)
                                  : std::nullopt;
          column ? whole.table.add_cell(*matches[p][replicate].first, matches[p][replicate].second,
                                        *column)
                 : whole.table.add_cell("");
        }
      }
      whole.table.end_row(table.where(row).line);
    }
  }
  return whole;
}

}  // namespace

std::vector<RunSheet> join_sheets(std::vector<RunSheet> sheets, const WantedColumns& wanted,
                                  bool filtered, const Location& where, Remarks& remarks) {
  const std::vector<SheetKind> kinds = kinds_of(sheets, wanted);
  const auto partial = [&](const SheetKind& kind) { return holds_only_a_part(kind, wanted); };
  const auto both = [&](const SheetKind& kind) {
    return kind.has_any(wanted.inputs) && kind.has_any(wanted.outputs);
  };
  if (kinds.size() < 2 || (wanted.join.empty() && (std::ranges::none_of(kinds, partial) ||
                                                   std::ranges::any_of(kinds, both))))
    return sheets;
  const std::string key = wanted.join.empty() ? shared_key(kinds, where) : wanted.join;
  if (wanted.join.empty())
    remarks.add(
        "join", {},
        fmt::format("The files of 'data' were joined side by side, on their column '{}'.", key));

  const auto inputs = kinds[0].rows_by(key);
  for (const auto& [value, places] : inputs) {
    if (places.size() == 1) continue;
    throw InputError(places[1].first->where(places[1].second),
                     fmt::format("'{}' is {} on line {} too, so it cannot tie the files together. "
                                 "Give each row its own, or name another column under 'join'.",
                                 key, value, places[0].first->where(places[0].second).line));
  }
  std::set<std::string> taken;
  for (const RunSheet* sheet : kinds[0].sheets)
    taken.insert(sheet->table.names().begin(), sheet->table.names().end());
  std::set<std::string> results{key};
  std::vector<JoinedPart> parts;
  for (const SheetKind& kind : std::span(kinds).subspan(1)) {
    const Table& first = kind.sheets[0]->table;
    for (const std::string& name : first.names()) {
      if (!taken.contains(name) || folded_name(name) == folded_name(key) || is_bookkeeping(name))
        continue;
      remarks.leave({"the second column '" + name + "'", brief_place({first.source()}),
                     "another of the joined files has a column '" + name + "', which is used."});
    }
    JoinedPart& part = parts.emplace_back(JoinedPart{{}, kind.rows_by(key)});
    for (const RunSheet* sheet : kind.sheets) {
      for (const std::string& name : sheet->table.names()) {
        // Repast writes the seed in both of its files, and spells it in two ways.
        const auto is_alike = [&](const std::string& other) {
          return folded_name(other) == folded_name(name);
        };
        if (numbers_runs(name) && std::ranges::any_of(taken, is_alike)) continue;
        if (folded_name(name) != folded_name(key) && taken.insert(name).second)
          part.names.push_back(name);
      }
    }
    if (kind.has_any(wanted.outputs)) results.insert(part.names.begin(), part.names.end());
    for (const auto& [value, places] : part.rows) {
      if (filtered || inputs.contains(value)) continue;
      throw InputError(
          places[0].first->where(places[0].second),
          fmt::format("no row of '{}' has {} {}. Add this run's inputs there, or remove it.",
                      kinds[0].sheets[0]->table.source(), key, value));
    }
  }
  std::vector<RunSheet> joined;
  for (const RunSheet* sheet : kinds[0].sheets) {
    joined.push_back(widened(*sheet, key, parts, filtered));
    joined.back().results.insert(results.begin(), results.end());
  }
  return joined;
}

}  // namespace winnow
