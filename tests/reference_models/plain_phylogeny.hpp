#pragma once

#include "phylogeny/model.hpp"

namespace twins {

/// The plain twin of sequence evolution: a byte and a draw for each site on each branch.
inline winnow::Matrix site_by_site(const phylogeny::Tree& tree, std::size_t sites,
                                   winnow::Random& random) {
  std::vector<std::vector<std::uint8_t>> sequences{std::vector<std::uint8_t>(sites)};
  for (std::size_t node = 1; node < tree.parents.size(); ++node) {
    std::vector<std::uint8_t> sequence = sequences[tree.parents[node]];
    const double changes = -0.75 * std::expm1(-4 * tree.lengths[node] / 3);
    for (std::uint8_t& base : sequence) {
      if (random.chance(changes)) base = (base + 1 + random.below(3)) % 4;
    }
    sequences.push_back(std::move(sequence));
  }
  winnow::Matrix differences(tree.tips.size(), tree.tips.size());
  for (std::size_t a = 0; a < tree.tips.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      int differing = 0;
      for (std::size_t site = 0; site < sites; ++site)
        differing += sequences[tree.tips[a]][site] != sequences[tree.tips[b]][site] ? 1 : 0;
      differences(a, b) = differing;
    }
  }
  return differences;
}

}  // namespace twins
