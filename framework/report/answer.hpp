#pragma once

#include "methods/shared/study_record.hpp"
#include "methods/shared/words.hpp"

namespace winnow {

/// The method's closing words, with those that any study may need.
Answer answer_of(const StudyRecord& record);

}  // namespace winnow
