#include <bit>

#include "model.hpp"

namespace phylogeny {
namespace {

/// 64 sites. A base is one bit of each word.
struct Sites {
  std::uint64_t low = 0, high = 0;
};
using Sequence = std::vector<Sites>;

/// Each of the `wanted` bits is set with this probability: 64 uniforms are compared with it, one
/// binary digit at a time, until all are decided.
std::uint64_t random_bits(double probability, std::uint64_t wanted, Random& random) {
  std::uint64_t below = 0;
  for (std::uint64_t undecided = wanted; undecided != 0;) {
    const std::uint64_t digits = random();
    probability *= 2;
    const bool one = probability >= 1;
    probability -= one ? 1 : 0;
    below |= one ? undecided & ~digits : 0;
    undecided &= one ? digits : ~digits;
  }
  return below;
}

/// Under Jukes and Cantor's model a site is drawn afresh, from all four bases, at 4/3 of the rate.
std::vector<Sequence> evolve(const Tree& tree, std::size_t sites, Random& random) {
  std::vector<Sequence> sequences{Sequence((sites + 63) / 64)};
  for (std::size_t node = 1; node < tree.parents.size(); ++node) {
    Sequence sequence = sequences[tree.parents[node]];
    const double redrawn = -std::expm1(-4 * tree.lengths[node] / 3);
    for (std::size_t word = 0; word < sequence.size(); ++word) {
      const std::uint64_t real =
          ~std::uint64_t{0} >> (64 - std::min<std::size_t>(64, sites - 64 * word));
      const std::uint64_t hit = random_bits(redrawn, real, random);
      sequence[word].low ^= hit & random();
      sequence[word].high ^= hit & random();
    }
    sequences.push_back(std::move(sequence));
  }
  return sequences;
}

winnow::Matrix tip_distances(const Tree& tree, std::size_t sites, Random& random) {
  const std::vector<Sequence> sequences = evolve(tree, sites, random);
  winnow::Matrix distances(tree.tips.size(), tree.tips.size());
  for (std::size_t a = 0; a < tree.tips.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const Sequence& one = sequences[tree.tips[a]];
      const Sequence& other = sequences[tree.tips[b]];
      double differing = 0;
      for (std::size_t word = 0; word < one.size(); ++word)
        differing +=
            std::popcount((one[word].low ^ other[word].low) | (one[word].high ^ other[word].high));
      distances(a, b) = distances(b, a) = corrected_distance(differing, sites);
    }
  }
  return distances;
}

}  // namespace
}  // namespace phylogeny

WINNOW_PLUGINS(winnow::simulator<phylogeny::Phylogeny<phylogeny::tip_distances>>(
    "phylogeny", "How well UPGMA and neighbour joining recover a tree"))
