#pragma once

#include "jobs/cost_estimate.hpp"
#include "jobs/model_checks.hpp"

namespace winnow::jobs {

/// Receives each step's result as soon as it is known, since the next step may take long.
class CheckListener {
 public:
  virtual ~CheckListener() = default;
  virtual void valid(const Experiment& /*experiment*/, const std::string& /*method*/) {}

  virtual void tried(const Problem& /*problem*/, const Stage& /*trial*/) {}
  virtual void remarked(const std::string& /*sentence*/) {}
  virtual void estimated(const Problem& /*problem*/, const CostEstimate& /*cost*/) {}
  virtual void ran_from_priors(const Problem& /*problem*/, const Stage& /*runs*/) {}
};

/// Reads an experiment, rehearses the start of its study, and makes one run; each throws where
/// `run` would. Unless `quick`, or there is no simulator, it then makes a few runs from the priors,
/// and tries the model's seeds and threads. The study goes on from the one in `folder`, if that is
/// given. Nothing is written.
std::optional<ModelChecks> check(ExperimentFile file, bool quick, CheckListener& listener,
                                 const Workers& workers, const std::filesystem::path& folder = {});

/// Writes every target as it was read, as CSV, and returns the notes on the reading. It makes no
/// run.
std::vector<std::string> list_targets(ExperimentFile file, std::ostream& stream,
                                      const Workers& workers);

}  // namespace winnow::jobs
