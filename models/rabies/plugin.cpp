#include <algorithm>
#include <array>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

#include "model.hpp"

namespace rabies {
namespace {

/// Animals of one class are interchangeable, so binomial draws on counts follow individuals
/// exactly.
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

  /// Returns the number of animals that turn rabid. They die within the month.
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
      const double chance = biology_.survival(age, winter);
      healthy_[age] = draw(healthy_[age], chance);
      incubating_[age] = draw(incubating_[age], chance);
    }
  }

  void breed(int month) {
    const double mean =
        biology_.births(month, static_cast<double>(healthy_[adult] + incubating_[adult]));
    if (mean > 0) healthy_[juvenile] += boost::random::poisson_distribution<long>(mean)(random_);
  }

 private:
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

}  // namespace
}  // namespace rabies

WINNOW_PLUGINS(winnow::simulator<rabies::Rabies<rabies::Species>>(
    "rabies", "Rabies in foxes and raccoon dogs, after Singer et al. (2008)"))
