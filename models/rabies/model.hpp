// Rabies in red foxes and raccoon dogs. It has the structure of the model of Singer et al. (2008),
// whose equations are not public; its constants are assumed (docs/models.md).
#pragma once

#include <cmath>
#include <winnow/model.hpp>

#include "biology.hpp"

namespace rabies {

template <class Species>
class Rabies : public winnow::Model {
 public:
  using Model::Model;

  void run(winnow::Run& run) const {
    const double area = run[area_];
    if (!(area > 0 && run[fox_density_] >= 0 && run[rac_density_] >= 0)) {
      throw std::domain_error("the area must be positive, and densities not negative");
    }
    const double hunted = 0.05 * run[hunt_];
    Species foxes({0.04 * run[fox_death_], 0.10 * run[fox_death_], hunted, april, 1.515, 0.7665,
                   run[fox_birth_], 0.5 * run[fox_rabid_], run[fox_density_] * area},
                  run.random());
    Species dogs({0.05 * run[rac_death_], 0.16 * run[rac_death_], hunted, may, 2.74, 0.6983,
                  run[rac_birth_], 0.5 * run[rac_rabid_], run[rac_density_] * area},
                 run.random());
    constexpr long months_before = 32;
    long elapsed = 0;
    bool present = true;
    for (; present && elapsed < months_before + most_months_; ++elapsed) {
      const auto month = static_cast<int>(elapsed % 12);
      const bool winter = month == december || month <= february;
      for (Species* species : {&foxes, &dogs}) {
        if (elapsed == months_before) species->introduce(introduced_);
        if (month == january) species->grow_up();
      }
      const double activity = winter && hibernation_ ? 0.1 : 1;
      const double rabid_foxes = foxes.turn_rabid();
      const double rabid_dogs = activity * dogs.turn_rabid();
      const double across = 1.2 * run[cross_inf_];
      foxes.expose((1.4 * run[fox_inf_] * rabid_foxes + across * rabid_dogs) / area);
      dogs.expose(activity * (across * rabid_foxes + 0.85 * run[rac_inf_] * rabid_dogs) / area);
      for (Species* species : {&foxes, &dogs}) {
        species->survive(winter);
        species->breed(month);
      }
      present = elapsed < months_before || foxes.incubating() + dogs.incubating() > 0;
    }
    run[months_] = static_cast<double>(elapsed - months_before);
    run[log_months_] = std::log(run[months_]);
    run[persists_] = run[months_] > 60 ? 1 : 0;
    run[censored_] = present ? 1 : 0;
  }

 private:
  Input factor(const char* name, const char* meaning, double reach = 0.1) {
    return input(name, 1 - reach, 1 + reach, {"", meaning});
  }

  bool hibernation_ =
      flag_option("hibernation", true, "raccoon dogs are a tenth as active in winter");
  long introduced_ = integer_option("introduced", 10, "first cases in each species", {1, 1e6});
  long most_months_ =
      integer_option("max_months", 600, "a run is censored after this long", {1, 1e6});

  Input fox_density_ = input("Fox Density", 0.1, 0.5, {"/km2", "foxes on 1 January"});
  Input rac_density_ = input("Rac Density", 0.1, 1, {"/km2", "raccoon dogs on 1 January"});
  Input fox_inf_ = factor("Fox Inf", "factor on transmission among foxes");
  Input rac_inf_ = factor("Rac Inf", "factor on transmission among raccoon dogs");
  Input cross_inf_ = factor("Cross Inf", "factor on transmission between the species");
  Input fox_death_ = factor("Fox Death", "factor on natural deaths of foxes");
  Input rac_death_ = factor("Rac Death", "factor on natural deaths of raccoon dogs");
  Input hunt_ = factor("Win Hunt", "factor on winter hunting");
  Input fox_birth_ = factor("Fox Birth", "factor on births of foxes");
  Input rac_birth_ = factor("Rac Birth", "factor on births of raccoon dogs");
  Input fox_rabid_ = factor("Fox Rabid", "factor on a fox's chance of turning rabid", 0.05);
  Input rac_rabid_ = factor("Rac Rabid", "the same for a raccoon dog", 0.05);
  Input area_ = input("Area", 4860, 5940, {"km2", "size of the habitat"});
  [[maybe_unused]] Input dummy_ = factor("Dummy", "has no effect; a check on screening");

  Output months_ = output("T", {"months", "time until rabies dies out"});
  Output log_months_ = output("lnT", {"", "its logarithm"});
  Output persists_ = output("persists", {"", "1 if T is over 60"});
  Output censored_ = output("censored", {"", "1 if rabies was still there at the end"});
};

}  // namespace rabies
