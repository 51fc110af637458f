// A crop is domesticated twice and then merged. Does a tree of its markers show one origin? After
// Allaby, Fuller and Brown (2008), as Leigh and Bryant (2015) use it.
#pragma once

#include <algorithm>
#include <bit>
#include <winnow/model.hpp>

#include "numerics/statistics/clustering.hpp"
#include "plants.hpp"

namespace domestication {

/// Markers are dominant: a plant shows a band if either copy has it.
inline double dice_distance(const Plant& one, const Plant& other) {
  double shared = 0;
  double bands = 0;
  for (std::size_t c = 0; c < chromosomes; ++c) {
    const std::uint32_t a = one[0][c] | one[1][c];
    const std::uint32_t b = other[0][c] | other[1][c];
    shared += std::popcount(a & b);
    bands += std::popcount(a) + std::popcount(b);
  }
  return bands > 0 ? 1 - 2 * shared / bands : 0;
}

/// Whether an edge of the neighbour-joining tree separates the last two plants from the others.
inline bool last_two_form_a_clade(const Crop& sample, Random& random) {
  winnow::Matrix distances(sample.size(), sample.size());
  std::vector<unsigned> members;
  for (std::size_t a = 0; a < sample.size(); ++a) {
    members.push_back(1U << a);
    for (std::size_t b = 0; b < a; ++b)
      distances(a, b) = distances(b, a) = dice_distance(sample[a], sample[b]);
  }
  const unsigned others = (1U << (sample.size() - 2)) - 1;
  const unsigned pair = 3U << (sample.size() - 2);
  for (const auto [left, right] : winnow::neighbour_joining(distances, random))
    members.push_back(members[left] | members[right]);
  return std::ranges::any_of(members,
                             [&](unsigned side) { return side == pair || side == others; });
}

inline double heterozygosity(const Crop& crop) {
  double differing = 0;
  for (const Plant& plant : crop) {
    for (std::size_t c = 0; c < chromosomes; ++c)
      differing += std::popcount(plant[0][c] ^ plant[1][c]);
  }
  return differing / static_cast<double>(crop.size() * chromosomes * markers);
}

template <class Meiosis>
class Domestication : public winnow::Model {
 public:
  using Model::Model;

  void run(winnow::Run& run) const {
    const auto whole = [&](Input input, double least) {
      if (!(run[input] >= least && run[input] <= 1e7))
        throw std::runtime_error(
            "a population needs 2 to 1e7 plants, and a time cannot be negative");
      return static_cast<std::size_t>(std::lround(run[input]));
    };
    if (!(run[recombination_] >= 0 && run[recombination_] <= 1))
      throw std::runtime_error("pr must be from 0 to 1");
    Random& random = run.random();
    const Meiosis meiosis(run[recombination_]);
    const std::size_t size = whole(crop_size_, 2);
    const std::size_t odd_place = random.below(2);
    Crop sample;
    Crop merged;
    const auto sample_two = [&](const Crop& crop) {
      const auto [first, second] = two_of(crop.size(), random);
      sample.insert(sample.end(), {crop[first], crop[second]});
    };
    for (std::size_t origin = 0; origin < 2; ++origin) {
      WildPopulation wild(random);
      const auto [first, second] = two_of(whole(wild_size_, 2), random);
      sample.insert(sample.end(), {wild.plant(first), wild.plant(second)});
      Crop crop(whole(bottleneck_size_, 2));
      for (Plant& founder : crop) founder = wild.plant(random.below(whole(wild_size_, 2)));
      breed(crop, crop.size(), whole(bottleneck_time_, 0), meiosis, random);
      breed(crop, size, 1 + whole(time_apart_, 0), meiosis, random);
      sample_two(crop);
      // Offspring are independent, so the first of them are a random half.
      crop.resize((size + (origin == odd_place ? 1 : 0)) / 2);
      merged.insert(merged.end(), crop.begin(), crop.end());
    }
    breed(merged, size, whole(time_merged_, 0), meiosis, random);
    sample_two(merged);
    run[monophyletic_] = last_two_form_a_clade(sample, random) ? 1 : 0;
    run[heterozygosity_] = heterozygosity(merged);
  }

 private:
  Input count(const char* name, double least, double most, const char* unit, const char* meaning) {
    return input(name, least, most, {.unit = unit, .meaning = meaning, .integer = true});
  }

  Input wild_size_ = count("nw", 1000, 20000, "plants", "size of each wild population");
  Input bottleneck_size_ = count("nb", 10, 39, "plants", "size of each bottleneck");
  Input bottleneck_time_ = count("tb", 5, 25, "generations", "length of the bottleneck");
  Input crop_size_ = count("nd", 40, 400, "plants", "size of each crop, and of the merged one");
  Input time_apart_ = count("td", 10, 50, "generations", "time for which the crops stay apart");
  Input time_merged_ = count("th", 25, 400, "generations", "time since they merged");
  Input recombination_ = input("pr", 0, 1, {"", "chance of a crossover on a chromosome"});
  Output monophyletic_ =
      output("monophyletic", {"", "1 if the merged crop falsely seems to have one origin"});
  Output heterozygosity_ =
      output("heterozygosity", {"", "share of markers at which a merged plant's copies differ"});
};

}  // namespace domestication
