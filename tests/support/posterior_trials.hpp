// Posteriors and forecasts of data that were made at a known input.
#pragma once

#include "runtime/scenarios/projection.hpp"
#include "support/lab.hpp"

namespace winnow::lab {

struct SeriesProblem {
  std::string name;
  std::string model;     ///< an experiment with no targets or method
  bool poisson = false;  ///< the data are Poisson about a run, and not the run itself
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

  /// Fits the times up to `until`, and gives the summary of the projection. With no way,
  /// that is of fresh runs.
  Json forecast(std::size_t runs, double until,
                std::optional<projection::ConditioningWay> way = {});

 private:
  Lab lab_{1};
  std::string experiment_;
  std::vector<double> truth_;
};

struct ReportedOutbreak : SimulatedStudy::Fitted {
  std::vector<double>
      holds;  ///< for R0, the reported share and the mean delay: 1 if its interval does
};

/// Fits the weekly totals of an outbreak whose cases are reported one by one, each by chance and
/// after a delay of its own. The model itself gives only daily infections.
ReportedOutbreak fit_reported_outbreak(std::uint64_t seed, std::size_t runs);

}  // namespace winnow::lab
