#include <fmt/format.h>

#include "benchmarks/speed/parts.hpp"

namespace winnow::lab {

void time_models(Goals& goals) {
  struct Trial {
    std::string model, options;
    std::vector<double> point;
    std::uint64_t runs;
  };
  const std::vector<Trial> trials{
      {"mukwano",
       "",
       {.35, .33, .25, 3., .5,  1989., 2.3, .4, 2000., 2.1, .2,
        .04, 2.,  .23, .3, .26, .2,    .3,  .2, .47,   .07, 9.},
       20},
      {"prostate", "men: 2000000", {4, 4, 4, 4}, 1},
      {"influenza", "", {1.6, 0}, 1},
      {"rabies", "", {.3, .55, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 5400, 1}, 100},
      {"domestication", "", {10000, 25, 15, 220, 30, 200, 0.5}, 3},
      {"phylogeny", "", {1, 0.5}, 300}};
  const Lab lab(1);
  fmt::print("\n| Model | ms a run | Its plain twin | Times |\n|---|---|---|---|\n");
  std::string ratios;
  bool met = true;
  for (const Trial& trial : trials) {
    // The runs' own times leave out building a population, which a study does once.
    const auto milliseconds = [&](const std::string& name) {
      double total = 0;
      for (const RunRecord& run :
           lab.simulate(fmt::format("simulator: {{name: {}, {}}}", name, trial.options),
                        Matrix::copy_of(trial.point.data(), 1, trial.point.size()), trial.runs)
               .runs)
        total += 1e3 * run.seconds / static_cast<double>(trial.runs);
      return total;
    };
    double fast = 1e300;
    double plain = fast;
    for (int round = 0; round < 3; ++round) {
      fast = std::min(fast, milliseconds(trial.model));
      // A twin that takes this long is timed well enough at once.
      if (round == 0 || plain < 5000) plain = std::min(plain, milliseconds("plain_" + trial.model));
    }
    fmt::print("| {} | {:.3g} | {:.4g} | {:.1f} |\n", trial.model, fast, plain, plain / fast);
    ratios += fmt::format("{}{} {:.1f}", ratios.empty() ? "" : ", ", trial.model, plain / fast);
    met &= plain >= 3 * fast;
  }
  goals.push_back({"Each model", "3 times its plain twin", ratios, met});
}

}  // namespace winnow::lab
