#pragma once

#include "methods/shared/study_record.hpp"

namespace winnow {

/// What a study's runs gave, or are, that it did not use. Its record has the rest of the account.
Remarks account_of_runs(const StudyRecord& record);

}  // namespace winnow
