#pragma once

#include <algorithm>
#include <vector>
#include <winnow/random.hpp>

#include "rabies/biology.hpp"

namespace twins {

/// The plain twin of a species: a list of animals, with a draw for each.
class Animals {
 public:
  Animals(const rabies::Biology& biology, winnow::Random& random)
      : biology_(biology), random_(random), animals_(std::lround(biology.january_number)) {}

  long incubating() const { return std::ranges::count(animals_, true, &Animal::incubating); }

  void introduce(long cases) {
    for (Animal& animal : animals_) animal.incubating = animal.age == rabies::adult && cases-- > 0;
  }

  void grow_up() {
    for (Animal& animal : animals_) animal.age = rabies::adult;
  }

  double turn_rabid() {
    return static_cast<double>(std::erase_if(animals_, [&](const Animal& animal) {
      return animal.incubating && random_.chance(biology_.turning_rabid);
    }));
  }

  void expose(double hazard) {
    if (hazard == 0) return;
    const double chance = -std::expm1(-hazard);
    for (Animal& animal : animals_) animal.incubating = animal.incubating || random_.chance(chance);
  }

  void survive(bool winter) {
    const std::array chances{biology_.survival(rabies::adult, winter),
                             biology_.survival(rabies::juvenile, winter)};
    std::erase_if(animals_,
                  [&](const Animal& animal) { return !random_.chance(chances[animal.age]); });
  }

  void breed(int month) {
    if (month != biology_.birth_month) return;
    const auto adults =
        static_cast<double>(std::ranges::count(animals_, rabies::adult, &Animal::age));
    animals_.insert(animals_.end(), random_.poisson(biology_.births(month, adults)),
                    {rabies::juvenile});
  }

 private:
  struct Animal {
    rabies::Age age = rabies::adult;
    bool incubating = false;
  };

  rabies::Biology biology_;
  winnow::Random& random_;
  std::vector<Animal> animals_;
};

}  // namespace twins
