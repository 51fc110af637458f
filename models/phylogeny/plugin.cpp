#include <bit>

#include "model.hpp"

namespace phylogeny {
namespace {

/// The bases at 64 sites. Each base is stored as one bit of `low` and one of `high`.
struct PackedSites {
  std::uint64_t low = 0, high = 0;
};

/// Each of the `wanted` bits is set with a probability whose binary digits are given: 64 uniforms
/// are compared with it, one digit at a time, until all are decided.
std::uint64_t random_bits(std::uint64_t probability, std::uint64_t wanted, Random& random) {
  std::uint64_t below = 0;
  for (std::uint64_t undecided = wanted; undecided != 0; probability <<= 1U) {
    const std::uint64_t digits = random();
    const std::uint64_t ones = 0 - (probability >> 63U);
    below |= undecided & ~digits & ones;
    undecided &= ~(digits ^ ones);
  }
  return below;
}

/// The sequences of all nodes, one after another. Under Jukes and Cantor's model a site is drawn
/// afresh, from all four bases, at 4/3 of the rate.
std::vector<PackedSites> evolve(const Tree& tree, std::size_t sites, std::size_t words,
                                Random& stream) {
  constexpr std::uint64_t all = ~std::uint64_t{0};
  std::vector<PackedSites> sequences(words * tree.parents.size());
  Random random = stream;  // a copy can stay in registers
  for (std::size_t node = 1; node < tree.parents.size(); ++node) {
    const double redrawn = -std::expm1(-4 * tree.lengths[node] / 3);
    const std::uint64_t digits = redrawn < 1 ? static_cast<std::uint64_t>(redrawn * 0x1p64) : all;
    for (std::size_t word = 0; word < words; ++word) {
      const std::uint64_t real = all >> (64 - std::min<std::size_t>(64, sites - 64 * word));
      const std::uint64_t hit = random_bits(digits, real, random);
      const PackedSites inherited = sequences[words * tree.parents[node] + word];
      sequences[words * node + word] = {inherited.low ^ (hit & random()),
                                        inherited.high ^ (hit & random())};
    }
  }
  stream = random;
  return sequences;
}

winnow::Matrix tip_differences(const Tree& tree, std::size_t sites, Random& random) {
  const std::size_t words = (sites + 63) / 64;
  const std::vector<PackedSites> sequences = evolve(tree, sites, words, random);
  winnow::Matrix differences(tree.tips.size(), tree.tips.size());
  for (std::size_t a = 0; a < tree.tips.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const PackedSites* one = &sequences[words * tree.tips[a]];
      const PackedSites* other = &sequences[words * tree.tips[b]];
      int differing = 0;
      for (std::size_t word = 0; word < words; ++word)
        differing +=
            std::popcount((one[word].low ^ other[word].low) | (one[word].high ^ other[word].high));
      differences(a, b) = differing;
    }
  }
  return differences;
}

}  // namespace
}  // namespace phylogeny

WINNOW_PLUGINS(winnow::simulator<phylogeny::Phylogeny<phylogeny::tip_differences>>(
    "phylogeny", "How well UPGMA and neighbour joining recover a tree"))
