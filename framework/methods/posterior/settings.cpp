#include "methods/posterior/settings.hpp"

#include "runtime/emulation/tuning.hpp"

namespace winnow::posterior {

PosteriorSettings PosteriorSettings::read(Options& options) {
  const std::size_t max_runs =
      options.count("max_runs", 0, "budget; by default 250 an input, from 1,000 to 10,000", {1});
  const std::size_t draws = options.count("draws", 2000, "draws from the posterior", {100, 1e6});
  const double tolerance = options.number(
      "tolerance", 0.03,
      "stop once fits to different runs agree to this, in sds of the log density", non_negative);
  const bool none = options.text("discrepancy", "none",
                                 "model discrepancy, for targets that state none: none, or an sd "
                                 "as a share of the value, such as 0.05") == "none";
  return {
      max_runs,
      draws,
      tolerance,
      none ? 0 : to_number(options.given("discrepancy"), "'discrepancy'", non_negative),
      options.number("discrepancy_span", shared_tuning::discrepancy_span,
                     "share of a series' observed length over which its discrepancy is correlated; "
                     "0 for not at all",
                     non_negative),
      options.count("least_runs", 0,
                    "fewest runs in a round, if the budget allows; 12 a core keep a cluster busy",
                    {0, 1e7})};
}

}  // namespace winnow::posterior
