#pragma once

#include "methods/shared/study_record.hpp"

namespace winnow::history_matching {

/// What the page shows of each wave's runs beside the targets, which needs no emulator.
void add_runs_by_wave(const StudyRecord& record, Json& page);

}  // namespace winnow::history_matching
