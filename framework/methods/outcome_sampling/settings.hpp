#pragma once

#include "input/text/options.hpp"

namespace winnow::outcome_sampling {

struct OutcomeSettings {
  std::size_t max_runs;
  std::string outcome;
  bool by_chains;
  std::size_t chains;
  bool complement;

  static OutcomeSettings read(Options& options) {
    return {
        options.count("max_runs", 5000, "the budget, all of which is spent", {1}),
        options.text("outcome", "",
                     "a condition on outputs and inputs; it may also stand at the top of the file"),
        options.text("sampler", "classifier",
                     "how runs are placed; mcmc is the method of Leigh and Bryant (2015)",
                     {"classifier", "mcmc"}) == "mcmc",
        options.count("chains", 16, "mcmc: chains that run side by side", {2, 10000}),
        options.flag("complement", true,
                     "mcmc: spend a quarter of the runs on checking the complement's probability")};
  }
};

}  // namespace winnow::outcome_sampling
