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

/// Raises each value to its point's largest implausibility under the earlier tests, divided by
/// their leniency. If there are ceilings, a value that has reached its own is raised no further.
std::vector<double> raised_by_earlier_tests(const Region& region, const Matrix& points,
                                            std::vector<double> values,
                                            std::span<const double> ceilings = {});

}  // namespace winnow::history_matching
