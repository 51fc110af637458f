#include "support/designs.hpp"

#include <fmt/format.h>

#include "benchmarks/speed/parts.hpp"

namespace winnow::lab {

void time_designs(Goals& goals) {
  const Lab lab(1);
  Matrix design;
  const double seconds =
      race(3, {[&] { design = cube_design(lab, "latin_hypercube", 220, 22); }})[0];
  const double distance = smallest_distance(design);
  fmt::print("\n| Latin hypercube, 220 × 22 | Smallest distance | Seconds |\n|---|---|---|\n");
  const auto print = [](const std::string& tool, const Json& result) {
    fmt::print("| {} | {:.3f} | {:.2f} |\n", tool, result.at("distance").get<double>(),
               result.at("seconds").get<double>());
  };
  print("winnow", {{"distance", distance}, {"seconds", seconds}});
  for (const int steps : {2000, 50000}) {
    print(fmt::format("OpenTURNS, {} steps", steps),
          ask_peer(lab, fmt::format("design {} 220 22", steps)));
  }
  lab.write("design.R", R"R(
    set.seed(1)
    seconds <- system.time(points <- lhs::maximinLHS(220, 22))[["elapsed"]]
    cat(sprintf('{"distance": %f, "seconds": %f}', min(dist(points)), seconds)))R");
  print("R's lhs, maximin", Json::parse(shell(lab, "Rscript design.R").out));
  goals.push_back({"Maximin Latin hypercube, 220 × 22", "1.44 within a second",
                   fmt::format("{:.3f} in {:.2f} s", distance, seconds),
                   distance >= 1.44 && seconds < 1});
}

}  // namespace winnow::lab
