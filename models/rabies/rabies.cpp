// Rabies in red foxes and raccoon dogs. It has the structure of the model of Singer et al. (2008),
// whose equations are not public; its constants are assumed (docs/models.md).
//
// Animals of one class are interchangeable, so binomial draws on counts follow individuals exactly.
#include <algorithm>
#include <array>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <cmath>
#include <winnow/model.hpp>

namespace rabies {
namespace {

enum Month : std::uint8_t { january = 0, february = 1, april = 3, may = 4, december = 11 };

struct Biology {
  double adult_deaths, juvenile_deaths, hunted;  ///< a month
  int birth_month;
  double young;            ///< per adult, at balance
  double spring_survival;  ///< from 1 January to the births
  double birth_factor;
  double turning_rabid;  ///< chance a month that incubation ends
  double january_number;
};

class Species {
 public:
  Species(const Biology& biology, winnow::Random& random) : biology_(biology), random_(random) {
    healthy_[adult] = std::lround(biology.january_number);
  }

  long incubating() const { return incubating_[adult] + incubating_[juvenile]; }

  void introduce(long animals) { infect(adult, std::min(animals, healthy_[adult])); }

  void grow_up() {
    for (auto* counts : {&healthy_, &incubating_})
      (*counts)[adult] += std::exchange((*counts)[juvenile], 0);
  }

  /// Gives how many. They die within the month.
  double turn_rabid() {
    const long before = incubating();
    for (long& count : incubating_) count -= draw(count, biology_.turning_rabid);
    return static_cast<double>(before - incubating());
  }

  void expose(double hazard) {
    for (const Age age : {adult, juvenile}) infect(age, draw(healthy_[age], -std::expm1(-hazard)));
  }

  void survive(bool winter) {
    for (const Age age : {adult, juvenile}) {
      const double chance =
          (1 - (age == adult ? biology_.adult_deaths : biology_.juvenile_deaths)) *
          (winter ? 1 - biology_.hunted : 1);
      healthy_[age] = draw(healthy_[age], chance);
      incubating_[age] = draw(incubating_[age], chance);
    }
  }

  void breed(int month) {
    const auto adults = static_cast<double>(healthy_[adult] + incubating_[adult]);
    if (month != biology_.birth_month || adults == 0) return;
    const double crowding = adults / (biology_.spring_survival * biology_.january_number);
    const double mean = adults * biology_.young * biology_.birth_factor * (1.6 - 0.6 * crowding);
    if (mean > 0) healthy_[juvenile] += boost::random::poisson_distribution<long>(mean)(random_);
  }

 private:
  enum Age : std::uint8_t { adult, juvenile };

  long draw(long animals, double chance) {
    if (animals == 0 || chance <= 0) return 0;
    return chance >= 1 ? animals
                       : boost::random::binomial_distribution<long>(animals, chance)(random_);
  }
  void infect(Age age, long animals) {
    healthy_[age] -= animals;
    incubating_[age] += animals;
  }

  Biology biology_;
  winnow::Random& random_;
  std::array<long, 2> healthy_{}, incubating_{};
};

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

}  // namespace
}  // namespace rabies

WINNOW_PLUGINS(winnow::simulator<rabies::Rabies>(
    "rabies", "Rabies in foxes and raccoon dogs, after Singer et al. (2008)"))
