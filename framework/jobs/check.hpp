#pragma once

#include "jobs/model_checks.hpp"

namespace winnow::jobs {

/// Told what each step found, since the next may take long.
class CheckListener {
 public:
  virtual ~CheckListener() = default;
  virtual void valid(const Experiment& /*experiment*/, const std::string& /*method*/) {}
  /// `most_runs` is what the study may make; with scenarios, the sets of them.
  virtual void tried(const Problem& /*problem*/, const Stage& /*trial*/,
                     std::size_t /*most_runs*/) {}
};

/// Reads an experiment and makes one run, which throws if it fails. Unless `quick`, or there is no
/// simulator, it then tries the model's seeds and threads.
std::optional<ModelChecks> check(ExperimentFile file, bool quick, CheckListener& listener,
                                 const Workers& workers);

}  // namespace winnow::jobs
