#pragma once

#include "jobs/points.hpp"
#include "runtime/host/workers.hpp"
#include "runtime/study/problem.hpp"
#include "runtime/study/stored_result.hpp"

namespace winnow::jobs {

struct Predictions {
  Problem problem;
  NamedTable inputs;
  NamedTable predicted;  ///< the method's own columns
  std::vector<bool> extrapolated;
  std::optional<std::vector<double>>
      failure_probability{};  ///< if runs fail in a part of the ranges
};

/// Predicts at the given points with the emulator of a finished study.
Predictions predict(const std::filesystem::path& folder, const PointSource& points,
                    const Workers& workers);

}  // namespace winnow::jobs
