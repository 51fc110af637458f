// What the framework does only so that the studies of earlier releases open and go on as they
// began. Nothing here applies to a study that this release starts. An emulator plugin reads its own
// older formats.
#pragma once

#include "runtime/store/store.hpp"

namespace winnow::older_studies {

/// Whether a study's runs were stored with only those times of a series that its experiment named.
/// It then goes on with those columns.
bool keeps_only_named_times(const Json& record);

/// A record's overrides. Where a map in one used to replace the whole of another, the old one is
/// first taken away.
std::vector<std::string> overrides_of(const Json& record);

/// Whether a history match began with its final check outside `max_runs` by default. An analysis
/// that has not `begun` is marked in the store as keeping its checks within the budget.
bool checks_apart_from_budget(Store& store, bool begun);
/// The default number of points in a check that lies outside the budget.
std::size_t points_of_check_apart(std::size_t max_runs, std::size_t replicates);

/// Whether a wave's stored test was trimmed as if the targets' misses were independent.
bool counts_misses_apart(const Json& test);

}  // namespace winnow::older_studies
