// What the framework does only so that the studies of earlier releases open and go on as they
// began. Nothing here applies to a study that this release starts. An emulator plugin reads its own
// older formats.
#pragma once

#include "runtime/store/store.hpp"

namespace winnow::older_studies {

/// Whether a study's runs were stored with only those times of a series that its experiment named.
/// It then goes on with those columns.
bool keeps_only_named_times(const Json& record);

/// Whether a history match began with its final check apart from `max_runs`, though the user had
/// not asked for that. An analysis that has not `begun` is marked as one that did not.
bool checks_apart_from_budget(Store& store, bool begun);
/// The points of such a check.
std::size_t points_of_check_apart(std::size_t max_runs, std::size_t replicates);

/// Whether a wave's stored test was trimmed as if the targets' misses were independent.
bool counts_misses_apart(const Json& test);

}  // namespace winnow::older_studies
