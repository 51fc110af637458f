#include "jobs/points.hpp"

#include <cmath>

#include "input/experiment/read_inputs.hpp"
#include "input/tables/column_roles.hpp"
#include "input/tables/given_tables.hpp"

namespace winnow::jobs {

GivenPoints::GivenPoints(const PointSource& source, const Problem& problem, bool for_the_model) {
  const auto* path = std::get_if<std::filesystem::path>(&source);
  if (path == nullptr) {
    inputs = std::get<Matrix>(source);
    return;
  }
  std::set<std::string> outputs;
  for (const OutputColumn& output : problem.outputs) outputs.insert(series_or_name(output.name));
  GivenTables given(account, [&](const Table& read, std::size_t column) {
    const std::string name = series_or_name(read.names()[column]);
    // A study's own runs.csv is a usual table of points.
    if (is_bookkeeping(name) || outputs.contains(name))
      return std::optional<GivenTables::IfUnused>();
    return std::optional(GivenTables::IfUnused{
        for_the_model
            ? "is not an input, and so is not given to the model. Add it to 'inputs:', or "
              "remove it."
            : "is not an input of this study, and so has no effect on the predictions.",
        true});
  });
  inputs = read_points(table.emplace(given.read(*path, names_of(problem.space.all()))),
                       problem.space, for_the_model ? std::optional(std::nan("")) : std::nullopt);
}

void warn_of_unused(const Remarks& account, Progress& progress) {
  for (const Unused& unused : account.unused()) {
    if (unused.matters) progress.say("warning: " + unused.sentence());
  }
}

}  // namespace winnow::jobs
