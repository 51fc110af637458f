// The derived quantities of inputs alone, at a study's draws. They are worked out whenever results
// are written, so a new formula needs no new fit.
#pragma once

#include "methods/shared/study_record.hpp"
#include "methods/shared/words.hpp"

namespace winnow {

/// A table of draws gains a column for each; any other stays as it is.
NamedTable with_derived_columns(NamedTable table, const Problem& problem);

/// Each one's median and 90% interval, for summary.json. Null if there is none.
Json derived_summary(const StudyRecord& record);

/// Adds a row for each to the table of inputs.
void tell_derived(const StudyRecord& record, Answer& answer);

}  // namespace winnow
