#pragma once

#include "methods/shared/study_record.hpp"

namespace winnow::page {

/// The commonest messages of failed runs, and their counts along each input.
Json failures_of(const StudyRecord& record);

}  // namespace winnow::page
