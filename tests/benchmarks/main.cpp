#include <fmt/format.h>

#include <cstdio>

#include "benchmarks/benchmarks.hpp"

int main(int argc, char** argv) {
  using namespace winnow::lab;
  struct Entry {
    const char* name;
    const char* usage;
    void (*run)(const Words&);
  };
  const std::vector<Entry> entries{
      {"speed", "[PART...] winnow beside its peers and its reference models, and a whole study",
       benchmark_speed},
      {"regions", "[SEEDS [PROBLEM...]] history matches with known regions and posteriors",
       benchmark_regions},
      {"chain",
       "[SEEDS [RUNS]] the posterior of a noisy model with 16 inputs, against the exact one",
       benchmark_chain},
      {"hmer", "history matches on the example data of hmer", benchmark_hmer},
      {"retention",
       "FOLDER... of Mukwano studies: both regions, and the others' matches that they keep",
       benchmark_retention},
      {"emulation", "[SEEDS] accuracy and coverage, beside the peers' test sets",
       benchmark_emulation},
      {"learning", "[SEEDS [PROBLEM...] [KEY=VALUE...]] chosen runs against spread ones",
       benchmark_learning},
      {"claims", "[the same] whether the accuracy that active learning claims holds",
       benchmark_claims},
      {"families", "[DRAWS [FAMILY...]] chosen runs against spread ones, on random functions",
       benchmark_random_functions},
      {"surface", "[SEEDS] both outcome samplers against a grid of the phylogeny model",
       benchmark_surface},
      {"outcomes", "[SEEDS [SAMPLER]] outcome sampling where the answer is known",
       benchmark_outcomes},
      {"adapters", "one study through each way in, and what a run costs there", benchmark_adapters},
      {"kills", "[COUNT] studies killed at random moments, against unbroken ones", benchmark_kills},
      {"idle", "the share of 64 and of 1,000 cores that a study leaves idle", benchmark_idle},
      {"functions", "what a run costs when the model is a function in Python or R",
       benchmark_functions},
      {"sizes", "time and memory as runs, inputs and outputs grow", benchmark_sizes},
      {"series", "[accuracy] [reading] [targets] long series: joint emulation, tables, matching",
       benchmark_series},
      {"gauntlet", "[SEEDS [OUTPUT...]] verdicts and intervals on awkward outputs",
       benchmark_gauntlet},
      {"truths", "[SEEDS [MODEL...]] history matches of data made at a known input",
       benchmark_matching_gauntlet},
      {"sbi",
       "[RUNS] [--sbibm FOLDER] [--help] the posterior on the tasks of Lueckmann et al. (2021)",
       benchmark_sbi},
      {"posteriors", "[SEEDS [MODEL...]] whether intervals hold the inputs that made a series",
       benchmark_posteriors},
      {"widths", "[the same] those intervals beside the ones from 100 times the runs",
       benchmark_widths},
      {"reported", "[SEEDS] the same for weekly totals with under-reporting and a delay",
       benchmark_reported},
      {"forecasts", "[SEEDS [KIND]] whether forecasts hold the rest of an outbreak",
       benchmark_forecasts},
      {"kalman", "[SEEDS] forecasts of a linear model, against the Kalman filter",
       benchmark_kalman},
      {"kit",
       "[speed|branches] the kit beside a model that is tuned by hand, and what branches cost",
       benchmark_kit},
      {"decisions",
       "[SEEDS [CASE...]] whether the errors of decisions and of evidence cover closed forms",
       benchmark_decisions},
      {"levers",
       "[SEEDS [PROBLEM...]] the regret of a search, beside random search with ten times the runs",
       benchmark_levers},
      {"ellis", "[SEEDS] as CSV: errors at each number of runs, for scripts/paper",
       benchmark_ellis},
      {"designs", "[TRIALS] as CSV: replicated against single runs of a curve, likewise",
       benchmark_designs},
      {"large", "emulating up to 20,000 points", benchmark_large},
      {"replicates", "[TRIALS] replicated against single runs of the rabies model",
       benchmark_replicates}};
  std::string asked = argc > 1 ? argv[1] : "";
  if (asked == "doors") asked = "adapters";  // scripts may have that name for it
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  try {
    for (const Entry& entry : entries) {
      if (asked != entry.name) continue;
      entry.run({argv + 2, argv + argc});
      return 0;
    }
    for (const Entry& entry : entries)
      fmt::print(stderr, "scripts/benchmark {:<10} {}\n", entry.name, entry.usage);
  } catch (const std::exception& problem) {
    std::fprintf(stderr, "%s\n", problem.what());
  }
  return 2;
}
