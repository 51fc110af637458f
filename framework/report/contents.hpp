#pragma once

#include "methods/shared/study_record.hpp"

namespace winnow {

/// A study's record, with its summary.json.
struct Contents : StudyRecord {
  Json summary;
  explicit Contents(const Store& store);
};

}  // namespace winnow
