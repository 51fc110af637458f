// The inputs, options and outputs of the influenza model.
#pragma once

#include <numeric>
#include <winnow/model.hpp>

#include "epidemic.hpp"

namespace influenza {

template <class Contacts>
class Influenza : public winnow::Model {
 public:
  using Model::Model;

  void prepare() {
    population_ = Population::build(read_census(files_), winnow::Random(population_seed_));
    for (const Resident& person : population_.people) ++by_age_[person.age];
  }

  void run(winnow::Run& run) const {
    const EpidemicCourse outcome =
        Epidemic<Contacts>(population_, settings_, run[r0_], run[vaccinated_], run.random())
            .run(host());
    const auto peak = std::ranges::max_element(outcome.ill_by_day);
    run[total_] = std::accumulate(outcome.ill_by_age.begin(), outcome.ill_by_age.end(), 0.0);
    run[peak_] = *peak;
    run[peak_day_] = static_cast<double>(peak - outcome.ill_by_day.begin());
    run[infected_] = outcome.infected;
    run[by_seeds_] = outcome.infected_by_seeds;
    run[response_day_] = outcome.response_day;
    run[people_] = static_cast<double>(population_.people.size());
    std::ranges::copy(outcome.ill_by_day, run[ill_].begin());
    for (std::size_t age = 0; age < by_age_.size(); ++age)
      run[ill_share_][age] = outcome.ill_by_age[age] / by_age_[age];
  }

 private:
  int days_option(const char* name, long fallback, const char* meaning, double least = 0) const {
    return static_cast<int>(integer_option(name, fallback, meaning, {least, 10000}));
  }
  std::size_t seeds_option(const char* name, const char* meaning) const {
    return integer_option(name, 10, meaning, {0, 1e7});
  }

  EpidemicSettings settings_{
      .days = days_option("days", 180, "length of a run", 1),
      .seeds = seeds_option("seeds", "people infected from outside on the first day"),
      .daily_seeds = seeds_option("daily_seeds", "people infected from outside on each later day"),
      .ascertained_share =
          option("ascertained", 0.8, "share of the ill who are found", winnow::probability),
      .response_threshold =
          option("response_threshold", 0.01,
                 "share of the people found ill that triggers the response", winnow::probability),
      .response_delay = days_option("response_delay", 7, "days from the trigger to the response"),
      .closure_days = days_option("school_closure_days", 0, "response: close all schools, once"),
      .antivirals = flag_option("antivirals", false,
                                "response: treat each case that is found, and their household"),
      .commuters_get_none =
          flag_option("commuters_get_none", true,
                      "as in FluTE: a case who works in another community brings no antivirals")};
  CensusFiles files_{path_option("tracts", "", "census file of residents; by default Seattle's"),
                     path_option("flows", "", "census file of journeys to work"),
                     path_option("employment", "", "census file of employment")};
  std::uint64_t population_seed_ =
      integer_option("population_seed", 1,
                     "decides the households, schools and jobs, which all runs share", {0, 1e15});
  Input r0_ = input("R0", 1.2, 3, {"", "basic reproduction number"});
  Input vaccinated_ = input("fv", 0, 0.7, {"", "share vaccinated beforehand"});
  Output total_ = output("total", {"people", "who ever had symptoms"});
  Output peak_ = output("peak", {"people", "most with symptoms on one day"});
  Output peak_day_ = output("peak_day", {"days", "when that was"});
  Output infected_ = output("infected", {"people", "who were ever infected"});
  Output by_seeds_ = output("infected_by_seeds", {"people", "whom the first day's seeds infected"});
  Output response_day_ =
      output("response_day", {"days", "when the response began; the run's length if never"});
  Output people_ =
      output("population", {"people", "whole households make it a little above the census"});
  Series ill_ =
      series("ill", winnow::steps(0, settings_.days - 1), {"people", "with symptoms, by day"});
  Series ill_share_ = series("ill_share", {0, 5, 19, 30, 65},
                             {"", "who ever had symptoms, by the first age of each group"});
  Population population_;
  std::array<double, 5> by_age_{};
};

}  // namespace influenza
