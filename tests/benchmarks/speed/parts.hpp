// The parts of `scripts/benchmark speed`. Each prints its own table, and adds rows to the goals'.
#pragma once

#include "benchmarks/measure.hpp"

namespace winnow::lab {

struct Goal {
  std::string work, wanted, measured;
  bool met;
};
using Goals = std::vector<Goal>;

void time_fits(Goals& goals);
void time_predictions(Goals& goals);
void time_implausibility(Goals& goals);
void time_designs(Goals& goals);
void time_models(Goals& goals);
void time_overhead(Goals& goals);
void time_waiting(Goals& goals);
void time_study(Goals& goals);
void time_scaling(Goals& goals);
void time_package(Goals& goals);

/// What peers.py prints for these arguments, in the lab's folder. Null if it runs out of time.
Json ask_peer(const Lab& lab, const std::string& arguments, int most_seconds = 600);

}  // namespace winnow::lab
