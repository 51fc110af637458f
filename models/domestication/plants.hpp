#pragma once

#include <array>
#include <map>
#include <vector>
#include <winnow/random.hpp>

namespace domestication {

using winnow::Random;

inline constexpr std::size_t chromosomes = 20;
inline constexpr std::uint32_t markers = 20;  // per chromosome, one bit each

using Gamete = std::array<std::uint32_t, chromosomes>;
using Plant = std::array<Gamete, 2>;
using Crop = std::vector<Plant>;

inline std::pair<std::size_t, std::size_t> two_of(std::size_t count, Random& random) {
  const std::size_t first = random.below(count);
  return {first, (first + 1 + random.below(count - 1)) % count};
}

/// A wild population, whose plants are generated only when they are first drawn.
class WildPopulation {
 public:
  explicit WildPopulation(Random& random) : random_(random) {
    for (double& frequency : frequencies_) frequency = random.uniform();
  }

  const Plant& plant(std::size_t number) {
    const auto [place, is_new] = plants_.try_emplace(number);
    for (Gamete& copy : place->second) {
      for (std::size_t k = 0; is_new && k < frequencies_.size(); ++k)
        copy[k / markers] |= (random_.chance(frequencies_[k]) ? 1U : 0U) << (k % markers);
    }
    return place->second;
  }

 private:
  Random& random_;
  std::array<double, chromosomes * markers> frequencies_{};
  std::map<std::size_t, Plant> plants_;
};

/// `Meiosis` has `Gamete gamete(const Plant&, Random&)`.
template <class Meiosis>
void breed(Crop& crop, std::size_t size, std::size_t generations, const Meiosis& meiosis,
           Random& random) {
  for (Crop next; generations > 0; --generations, crop.swap(next)) {
    next.resize(size);
    for (Plant& child : next) {
      const auto [mother, father] = two_of(crop.size(), random);
      child = {meiosis.gamete(crop[mother], random), meiosis.gamete(crop[father], random)};
    }
  }
}

}  // namespace domestication
