#pragma once

#include "methods/shared/study_record.hpp"

namespace winnow::page {

/// A paragraph for a paper's methods, from what this study did, and the works that it cites.
Json methods_paragraph(const StudyRecord& record);

}  // namespace winnow::page
