#pragma once

#include "methods/shared/study_record.hpp"
#include "methods/shared/words.hpp"

namespace winnow {

/// The method's closing words, with the findings and warnings that apply to any study.
Answer answer_of(const StudyRecord& record);

}  // namespace winnow
