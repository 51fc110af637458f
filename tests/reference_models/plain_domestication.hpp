#pragma once

#include "domestication/plants.hpp"

namespace twins {

/// The plain twin of meiosis: one chromosome after another, with a draw for each choice.
struct PlainMeiosis {
  explicit PlainMeiosis(double chance) : recombination(chance) {}

  domestication::Gamete gamete(const domestication::Plant& parent, winnow::Random& random) const {
    domestication::Gamete result{};
    for (std::size_t c = 0; c < result.size(); ++c) {
      const std::size_t first = random.below(2);
      result[c] = parent[first][c];
      if (!random.chance(recombination)) continue;
      const std::uint32_t before = (2U << random.below(domestication::markers - 1)) - 1;
      result[c] = (result[c] & before) | (parent[1 - first][c] & ~before);
    }
    return result;
  }

  double recombination;
};

}  // namespace twins
