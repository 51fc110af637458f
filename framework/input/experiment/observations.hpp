// Tables of observations as people keep them. docs/observations.md lists the forms.
#pragma once

#include "input/experiment/experiment_file.hpp"
#include "input/tables/table.hpp"

namespace winnow {

/// The entries of `targets:` and `observations:` as one map, whether they were written in it or in
/// tables.
Setting targets_as_map(const ExperimentFile& file, Remarks& remarks);

/// Reads one table into such a map. `options` holds the keys of `observations:`.
Setting table_as_targets(Table table, const Setting& options, Remarks& remarks);

}  // namespace winnow
