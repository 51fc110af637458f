#include "methods/posterior/settings.hpp"

namespace winnow::posterior {

PosteriorSettings PosteriorSettings::read(Options& options) {
  const std::size_t max_runs =
      options.count("max_runs", 0, "budget; by default 250 an input, from 1,000 to 10,000", {1});
  const std::size_t draws = options.count("draws", 2000, "draws from the posterior", {100, 1e6});
  const double tolerance = options.number(
      "tolerance", 0.03,
      "stop once fits to different runs agree to this, in sds of the log density", non_negative);
  return {
      max_runs,
      draws,
      tolerance,
      Discrepancy::read(options, false),
      options.count("least_runs", 0,
                    "fewest runs in a round, if the budget allows; 12 a core keep a cluster busy",
                    {0, 1e7}),
      options.text("prior", "inputs", "'data' if the rows of 'data' are draws from the prior",
                   {"inputs", "data"}) == "data"};
}

}  // namespace winnow::posterior
