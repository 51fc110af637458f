// The inputs, options and outputs of the prostate model, apart from how its men are simulated.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>
#include <winnow/model.hpp>

#include "constants.hpp"
#include "false_alarms.hpp"

namespace prostate {

struct Policy {
  std::array<double, 4> thresholds;  ///< by `threshold_band`, in ng/mL
  bool treatment = true;
  int start_age = first_test_age;
  bool counts_biopsies = false;
};

/// Sums over men.
struct Tally {
  double years_gained = 0, cancer_deaths = 0, overdiagnosed = 0;
  double unscreened_deaths = 0, onsets = 0, diagnosed = 0, distant = 0, high_grade = 0;
  double losers = 0;         ///< men whose lives screening shortens
  double years_from_40 = 0;  ///< by the life table alone
  double biopsies = 0;       ///< of men who have the cancer
};

/// The number of men in a block. Each block has its own stream, so the thread count changes
/// nothing.
inline constexpr std::size_t block_men = 1U << 14U;
using LiveBlock = Tally (*)(const Policy&, std::size_t men, winnow::Random random);

/// Which of `count` inputs serves each band of ages.
constexpr std::array<std::size_t, 4> inputs_of_bands(std::size_t count) {
  constexpr std::array<std::array<std::size_t, 4>, 4> merged{
      {{0, 0, 0, 0}, {0, 0, 1, 1}, {0, 0, 1, 2}, {0, 1, 2, 3}}};
  return merged.at(count - 1);
}

/// Declares the thresholds x1, x2, ... and reads them back from a run.
class Thresholds {
 public:
  explicit Thresholds(winnow::Model& model)
      : bands_(inputs_of_bands(model.integer_option(
            "thresholds", 4, "number of thresholds; with fewer, age bands merge", {1, 4}))) {
    for (std::size_t k = 0; k <= bands_.back(); ++k) {
      const auto [first, end] = std::equal_range(bands_.begin(), bands_.end(), k);
      const std::string meaning =
          "PSA that leads to a biopsy at ages " +
          std::to_string(40 + 5 * (first - bands_.begin())) + " to " +
          std::to_string(end == bands_.end() ? last_test_age : 39 + 5 * (end - bands_.begin()));
      inputs_.push_back(
          model.input("x" + std::to_string(k + 1), 0.5, 6, {"ng/mL", meaning.c_str()}));
    }
  }

  std::array<double, 4> of(const winnow::Run& run) const {
    std::array<double, 4> values{};
    for (std::size_t band = 0; band < 4; ++band) values[band] = run[inputs_[bands_[band]]];
    return values;
  }

 private:
  std::array<std::size_t, 4> bands_;
  std::vector<winnow::Input> inputs_;
};

template <LiveBlock live_block>
class Prostate : public winnow::Model {
 public:
  using Model::Model;

  void declare() const {
    if (cohort_ > 0) trait(WINNOW_TRAIT_DETERMINISTIC);
  }

  void run(winnow::Run& run) const {
    const Policy policy{thresholds_.of(run), treatment_, start_age_, biopsies_.has_value()};
    if (std::ranges::min(policy.thresholds) < 0)
      throw std::runtime_error("a threshold is negative");
    const std::uint64_t seed = cohort_ > 0 ? cohort_ : run.seed();
    std::vector<Tally> tallies((men_ + block_men - 1) / block_men);
    host().parallel_blocks(men_, block_men, [&](std::size_t first, std::size_t men) {
      host().throw_if_cancelled();
      tallies[first / block_men] =
          live_block(policy, men, winnow::Random(winnow::mix(seed, first)));
    });
    const auto per_man = [&](double Tally::*part) {
      double sum = 0;
      for (const Tally& tally : tallies) sum += tally.*part;
      return sum / static_cast<double>(men_);
    };
    run[days_] = days_per_year * per_man(&Tally::years_gained);
    for (const auto& [output, part] : shares_) run[output] = 100 * per_man(part);
    run[expectancy_] = per_man(&Tally::years_from_40);
    if (biopsies_)
      run[*biopsies_] = 100 * (per_man(&Tally::biopsies) +
                               biopsies_without_cancer(policy.thresholds, start_age_));
  }

 private:
  std::pair<Output, double Tally::*> share(const char* name, const char* meaning,
                                           double Tally::*part) {
    return {output(name, {"% of men", meaning}), part};
  }

  std::size_t men_ = integer_option("men", 100000000, "size of the cohort", {1, 1e11});
  std::uint64_t cohort_ = integer_option(
      "cohort", 0, "if above 0, the seed of one cohort that every run uses, with no noise",
      {0, 1e15});
  int start_age_ = static_cast<int>(integer_option("start_age", first_test_age,
                                                   "age at the first test; 75 means none",
                                                   {first_test_age, last_test_age + 1}));
  bool treatment_ = flag_option("treatment", true, "offer surgery or radiation for local cancer");
  Thresholds thresholds_{*this};
  Output days_ = output("life_days_gained", {"days", "mean per man, against no screening"});
  std::vector<std::pair<Output, double Tally::*>> shares_{
      share("cancer_deaths", "die of the cancer", &Tally::cancer_deaths),
      share("overdiagnosed", "are found by screening, and would never have known",
            &Tally::overdiagnosed),
      share("lose_days", "die sooner for being screened", &Tally::losers),
      share("onset", "have the cancer in their lifetime", &Tally::onsets),
      share("unscreened_deaths", "die of it without screening", &Tally::unscreened_deaths),
      share("unscreened_diagnoses", "are diagnosed without screening", &Tally::diagnosed),
      share("unscreened_distant", "are so diagnosed after it has spread", &Tally::distant),
      share("unscreened_high_grade", "are so diagnosed with a high grade", &Tally::high_grade)};
  Output expectancy_ = output("life_expectancy", {"years", "at 40, from the life table alone"});
  std::optional<Output> biopsies_ =
      flag_option("count_biopsies", false, "add the output `biopsies`, for decisions")
          ? std::optional(output("biopsies", {"per 100 men", "that screening leads to"}))
          : std::nullopt;
};

}  // namespace prostate
