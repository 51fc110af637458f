#include "cases.hpp"
#include "model.hpp"

namespace prostate {
namespace {

constexpr float never = 1000;

/// The age at which screening finds each man's cancer. Tests before onset find nothing.
HWY_INLINE Floats screen(const Men& men, int start_age,
                         const std::array<float, 4>& log_thresholds) {
  const Floats end = Min(men.symptoms, men.other_death);
  const int first =
      std::max(start_age, static_cast<int>(std::ceil(GetLane(MinOfLanes(floats, men.onset)))));
  const int last = std::min(last_test_age, static_cast<int>(GetLane(MaxOfLanes(floats, end))));
  // Two short loops let the processor overlap the tests of several ages.
  std::array<Floats, last_test_age + 1> log_psa;
  for (int age = first; age <= last; ++age) log_psa[age] = men.measured(age);
  Floats found = all(never);
  for (int age = last; age >= first; --age) {
    const Flags tested = And(all(age) >= men.onset, all(age) < end);
    const Flags referred = And(tested, log_psa[age] >= all(log_thresholds[threshold_band(age)]));
    found = IfThenElse(And(referred, men.biopsy_finds(age, log_psa[age])), all(age), found);
  }
  return found;
}

/// How many biopsies these men have between their cancer's onset and its diagnosis.
double count_biopsies(const Men& men, int start_age, const std::array<float, 4>& log_thresholds,
                      Floats found) {
  double count = 0;
  for (int age = start_age; age <= last_test_age; ++age) {
    const Floats log_psa = men.measured(age);
    const Flags tested = And(And(all(age) >= men.onset, all(age) <= found),
                             all(age) < Min(men.symptoms, men.other_death));
    const Flags referred = And(tested, log_psa >= all(log_thresholds[threshold_band(age)]));
    count +=
        static_cast<double>(CountTrue(floats, And(referred, men.biopsy_finds(age, log_psa, 1))));
  }
  return count;
}

Tally live_block(const Policy& policy, std::size_t size, winnow::Random random) {
  const KeyedDraws draws(random);
  const Tables tables(policy.treatment);
  const Cases cases(size, draws);
  std::array<float, 4> log_thresholds{};
  for (std::size_t band = 0; band < 4; ++band)
    log_thresholds[band] = static_cast<float>(std::log(policy.thresholds[band]));

  Tally tally{.onsets = static_cast<double>(cases.size()), .years_from_40 = cases.years_from_40()};
  const auto count = [](Flags flags) { return static_cast<double>(CountTrue(floats, flags)); };
  for (std::size_t first = 0; first < cases.size(); first += lanes) {
    const Men men = cases.men(first, draws, tables);
    const Floats found = screen(men, policy.start_age, log_thresholds);
    if (policy.counts_biopsies)
      tally.biopsies += count_biopsies(men, policy.start_age, log_thresholds, found);
    const Flags screened = found < all(never);
    const Flags diagnosed = men.symptoms < men.other_death;
    tally.overdiagnosed += count(AndNot(diagnosed, screened));
    if (AllFalse(floats, diagnosed)) continue;

    const Floats usual = men.death(men.symptoms, men.shows_distant);
    const Floats death =
        AllFalse(floats, And(screened, diagnosed))
            ? usual
            : IfThenElse(screened, men.death(found, found >= men.metastasis), usual);
    tally.years_gained += GetLane(SumOfLanes(floats, death - usual));
    tally.cancer_deaths += count(death < men.other_death);
    tally.losers += count(death < usual);
    tally.unscreened_deaths += count(usual < men.other_death);
    tally.diagnosed += count(diagnosed);
    tally.distant += count(And(diagnosed, men.shows_distant));
    tally.high_grade += count(And(diagnosed, men.high_grade));
  }
  return tally;
}

}  // namespace
}  // namespace prostate

WINNOW_PLUGINS(winnow::simulator<prostate::Prostate<prostate::live_block>>(
    "prostate", "Life-days that PSA screening gains, by its thresholds for a biopsy"))
