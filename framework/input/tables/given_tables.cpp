#include "input/tables/given_tables.hpp"

#include "input/text/series_time.hpp"

namespace winnow {

Table GivenTables::read(const std::filesystem::path& path, const std::vector<std::string>& expected,
                        const Location& named_at) {
  return enter(Table::read(path, expected, named_at));
}

Table GivenTables::enter(Table table) {
  if (const auto guess = table.guess_about_points())
    remarks_.add("points", {table.source()}, *guess);
  for (std::size_t column = 0; column < table.names().size() && table.rows() > 0; ++column) {
    const auto [entry, fresh] =
        marks_->try_emplace(series_or_name(table.names()[column]), UseMark::unset());
    if (const auto meaning = fresh ? judge_(table, column) : std::nullopt)
      remarks_.leave_unless(entry->second, unused_column(table, column, *meaning));
  }
  if (table.had_title())
    remarks_.leave({"the lines above the header", brief_place({table.source(), 1}),
                    "the lines above the header are taken for a title."});
  table.track_use(marks_);
  return table;
}

Unused unused_column(const Table& table, std::size_t column, const GivenTables::IfUnused& meaning) {
  const std::string what = "the column '" + series_or_name(table.names()[column]) + "'";
  return {what, brief_place({table.source()}), what + " " + meaning.why, meaning.matters};
}

}  // namespace winnow
