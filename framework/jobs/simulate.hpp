#pragma once

#include "core/run_table.hpp"
#include "input/experiment/experiment_file.hpp"
#include "jobs/points.hpp"
#include "runtime/host/workers.hpp"
#include "runtime/study/problem.hpp"

namespace winnow::jobs {

struct SimulateRequest {
  ExperimentFile experiment;
  PointSource points;
  std::size_t replicates = 1;
  bool keep_seeds = false;  ///< use the seeds in the table's column "seed"
};

/// Takes the runs in parts, so that memory stays small and rows appear as they are made.
class RunSink {
 public:
  virtual ~RunSink() = default;
  virtual void begin(const Problem& /*problem*/) {}
  /// If the job is stopped, its last part has pending runs.
  virtual void add(const Stage& part) = 0;
};

struct SimulatedCounts {
  std::size_t runs = 0, failed = 0;
};

SimulatedCounts simulate(SimulateRequest request, RunSink& sink, const Workers& workers);

}  // namespace winnow::jobs
