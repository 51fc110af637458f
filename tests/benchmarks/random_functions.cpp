// Chosen runs against spread ones, on random functions that the method was not made for.
#include "fixtures/random_functions.hpp"

#include <fmt/format.h>

#include "benchmarks/families.hpp"
#include "support/learning_trials.hpp"

namespace winnow::lab {
namespace {

constexpr std::array<std::size_t, 3> compared_runs{25, 50, 100};
constexpr std::array<std::size_t, 6> input_counts{2, 3, 4, 6, 8, 10};

/// In sds of the output. Some functions are emulated exactly, and rounding would then decide.
constexpr double negligible_error = 1e-3;

struct FunctionFamily {
  std::string name;
};

struct BothDesigns {
  std::vector<Errors> chosen, spread;  ///< by number of runs

  bool matches_twice_the_runs() const { return chosen[1].largest <= spread[2].largest; }
};

BothDesigns try_both_designs(const std::string& family, std::size_t draw) {
  const Landscape landscape = Landscape::of(
      family,
      fmt::format("simulator: {{name: random_function, family: {}, inputs: {}, draw: {}}}\n",
                  family, input_counts.at(draw % input_counts.size()), draw));
  BothDesigns both{
      try_chosen_runs(landscape, std::span(compared_runs).first(2), {fmt::format("seed={}", draw)}),
      try_spread_runs(landscape, compared_runs, draw)};
  for (std::vector<Errors>* design : {&both.chosen, &both.spread}) {
    for (auto& [largest, rmse] : *design) {
      largest = std::max(largest, negligible_error);
      rmse = std::max(rmse, negligible_error);
    }
  }
  return both;
}

void print_ratios(const std::string& name, const std::vector<BothDesigns>& trials) {
  fmt::print("| {} | {} of {} |", name,
             std::ranges::count_if(trials, &BothDesigns::matches_twice_the_runs), trials.size());
  for (std::size_t k = 0; k < 2; ++k) {
    for (const auto error : {&Errors::largest, &Errors::rmse}) {
      fmt::print(" {:.2f} |", std::exp(average(trials, [&](const BothDesigns& both) {
                   return std::log(both.chosen[k].*error / both.spread[k].*error);
                 })));
    }
  }
  fmt::print("\n");
}

}  // namespace

void benchmark_random_functions(const Words& arguments) {
  fmt::print(
      "The ratios are geometric means of the error of chosen runs over that of spread ones.\n\n"
      "| Family | 50 chosen match 100 spread | Largest error, 25 runs | RMSE, 25 runs | "
      "Largest error, 50 runs | RMSE, 50 runs |\n|---|---|---|---|---|---|\n");
  std::vector<FunctionFamily> families(fixtures::function_families.size());
  for (std::size_t k = 0; k < families.size(); ++k)
    families[k].name = fixtures::function_families.at(k);
  std::vector<BothDesigns> all;
  run_families(
      families, arguments,
      [](const FunctionFamily& family, std::size_t draw) {
        return try_both_designs(family.name, shifted(draw));
      },
      [&](const std::string& name, const std::vector<BothDesigns>& trials) {
        print_ratios(name, trials);
        all.insert(all.end(), trials.begin(), trials.end());
      });
  print_ratios("all", all);
}

}  // namespace winnow::lab
