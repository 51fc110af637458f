// Emulation studies with default settings, scored on runs that they have not seen. Tests and
// benchmarks share them.
#pragma once

#include "support/lab.hpp"

namespace winnow::lab {

struct Accuracy {
  double rmse;
  double relative_error;  ///< the RMSE over the sd of the test values
  double coverage;        ///< of 95% intervals
  double score;           ///< the mean of −error² / variance − log variance
  double seconds = 0;
};

/// Of the study in the lab's folder `out`. Test values `with_noise` are runs; others are means.
Accuracy score_study(const Lab& lab, const Matrix& points, const std::vector<double>& values,
                     const std::string& output, bool with_noise);

/// Emulates a table of runs, without the analysis of sensitivity.
Json emulate_table(Lab& lab, const fs::path& table, const std::string& output,
                   const Words& overrides = {});

/// These need the outside data: a set of `emulation/`, and the assemble-to-order runs.
Accuracy try_outside_set(const std::string& name, std::size_t inputs);
Accuracy try_assemble_to_order();
/// The RMSE of the mean, and of the log of the noise's sd.
std::pair<double, double> try_yuan_wahba();
/// The mean negative log predictive density over ten folds.
double try_motorcycle();

/// On a plain random Latin hypercube of a toy, scored on its mean.
Accuracy try_fresh_draw(const std::string& toy, std::size_t points, std::uint64_t seed,
                        const Words& overrides = {});

struct IndexErrors {
  double largest;
  double covered;  ///< the share of intervals that hold the exact index
};
IndexErrors try_ishigami(std::uint64_t seed);

}  // namespace winnow::lab
