#pragma once

#include <map>

#include "methods/history_matching/region/region.hpp"
#include "runtime/study/stored_study.hpp"

namespace winnow::history_matching {

/// Gives the tests that stood after any wave of a study, and loads each emulator only once.
class StoredRegions {
 public:
  explicit StoredRegions(const StoredStudy& study) : study_(study) {}
  Region after(std::size_t wave);

 private:
  const StoredStudy& study_;
  std::map<std::string, Fit> loaded_;
};

/// Each point's largest implausibility under the earlier tests, divided by their leniency.
std::vector<double> earlier_implausibility(const Region& region, const Matrix& points);

}  // namespace winnow::history_matching
