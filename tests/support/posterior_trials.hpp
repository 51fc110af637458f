// Posteriors and forecasts of data that were made at a known input.
#pragma once

#include "support/lab.hpp"

namespace winnow::lab {

struct SeriesProblem {
  std::string name;
  std::string model;  ///< an experiment with no targets or method
  bool poisson =
      false;  ///< the data are Poisson about a run, and forecasts are conditioned on them
};

/// An outbreak that may die out, one with under-reporting, a running total, and a predator and its
/// prey.
const std::vector<SeriesProblem>& series_problems();

/// One run, at inputs drawn from the prior, as the data of a study.
class SimulatedStudy {
 public:
  SimulatedStudy(const SeriesProblem& problem, std::uint64_t seed);

  struct Fitted {
    std::vector<double> widths;  ///< of the 90% intervals
    double covered = 0;          ///< the share of those that hold the truth
    bool reliable = false, agrees = false;
    double seconds = 0;
  };
  Fitted fit(std::size_t runs, const Words& overrides = {});

  /// Fits the times up to `until`, and gives the projection's summary of the rest.
  Json forecast(std::size_t runs, double until);

 private:
  Lab lab_{1};
  std::string experiment_;
  std::vector<double> truth_;
  bool conditioned_;
};

}  // namespace winnow::lab
