// When is UPGMA as good as neighbour joining? Leigh and Bryant (2015), appendix A.1.
#include <algorithm>
#include <bit>
#include <winnow/model.hpp>

#include "numerics/clustering.hpp"

namespace phylogeny {
namespace {

using winnow::Random;

/// A parent comes before its children. Node 0 is the root.
struct Tree {
  std::vector<std::size_t> parents{0, 0, 0};
  std::vector<double> lengths{0, 0, 0};
  std::vector<std::size_t> tips{1, 2};

  /// A Yule tree, just before its next birth.
  Tree(std::size_t size, Random& random) {
    while (true) {
      const double wait = random.exponential(static_cast<double>(tips.size()));
      for (const std::size_t tip : tips) lengths[tip] += wait;
      if (tips.size() == size) return;
      std::size_t& mother = tips[random.below(tips.size())];
      parents.insert(parents.end(), 2, mother);
      lengths.insert(lengths.end(), 2, 0);
      mother = parents.size() - 2;
      tips.push_back(parents.size() - 1);
    }
  }

  void distort(double skew, double height, Random& random) {
    std::vector<double> depths(lengths.size());
    for (std::size_t node = 1; node < lengths.size(); ++node) {
      lengths[node] *= std::exp(random.uniform(-skew, skew));
      depths[node] = depths[parents[node]] + lengths[node];
    }
    const double factor = height / std::ranges::max(depths);
    for (double& length : lengths) length *= factor;
  }
};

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

winnow::Matrix tip_distances(const Tree& tree, const std::vector<Sequence>& sequences,
                             std::size_t sites) {
  winnow::Matrix distances(tree.tips.size(), tree.tips.size());
  for (std::size_t a = 0; a < tree.tips.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const Sequence& one = sequences[tree.tips[a]];
      const Sequence& other = sequences[tree.tips[b]];
      double differing = 0;
      for (std::size_t word = 0; word < one.size(); ++word)
        differing +=
            std::popcount((one[word].low ^ other[word].low) | (one[word].high ^ other[word].high));
      const double share = std::min(differing / static_cast<double>(sites), 0.749);
      distances(a, b) = distances(b, a) = -0.75 * std::log1p(-4 * share / 3);
    }
  }
  return distances;
}

/// A set of tips is known by the exclusive or of their random keys. The keys of all tips cancel, so
/// both sides of an edge have the same one.
class Splits {
 public:
  Splits(const Tree& tree, Random& random) : true_(tree.parents.size()) {
    std::uint64_t all = 0;
    while (keys_.size() + 1 < tree.tips.size()) all ^= keys_.emplace_back(random());
    keys_.push_back(all);
    for (std::size_t tip = 0; tip < keys_.size(); ++tip) true_[tree.tips[tip]] = keys_[tip];
    for (std::size_t node = true_.size() - 1; node > 0; --node)
      true_[tree.parents[node]] ^= true_[node];
    std::ranges::sort(true_);
  }

  /// Robinson and Foulds's: the inner edges that only one of the two trees has.
  double distance(const std::vector<winnow::Join>& joins) const {
    std::vector<std::uint64_t> keys = keys_;
    double wrong = 0;
    for (const auto [left, right] : joins) {
      keys.push_back(keys[left] ^ keys[right]);
      wrong += std::ranges::binary_search(true_, keys.back()) ? 0 : 1;
    }
    return 2 * wrong;
  }

 private:
  std::vector<std::uint64_t> keys_, true_;
};

class Phylogeny : public winnow::Model {
 public:
  using Model::Model;

  void run(winnow::Run& run) const {
    if (run[scale_] < 0) throw std::runtime_error("the scale is negative");
    Random& random = run.random();
    Tree tree(tips_, random);
    tree.distort(run[skew_], run[scale_], random);
    const winnow::Matrix distances = tip_distances(tree, evolve(tree, sites_, random), sites_);
    const Splits splits(tree, random);
    run[upgma_] = splits.distance(winnow::upgma(distances, random));
    run[nj_] = splits.distance(winnow::neighbour_joining(distances, random));
  }

 private:
  std::size_t tips_ = integer_option("tips", 30, "species in the tree", {4, 2000});
  std::size_t sites_ = integer_option("sites", 1000, "length of the sequences", {1, 1e7});
  Input skew_ =
      input("skew", 0, std::numbers::ln10, {"", "how far the tree is from a molecular clock"});
  Input scale_ = input("scale", 0.02, 1, {"substitutions/site", "height of the tree"});
  Output upgma_ = output("upgma_distance",
                         {"edges", "Robinson-Foulds distance of the UPGMA tree from the true one"});
  Output nj_ = output("nj_distance", {"edges", "the same for the neighbour-joining tree"});
};

}  // namespace
}  // namespace phylogeny

WINNOW_PLUGINS(winnow::simulator<phylogeny::Phylogeny>(
    "phylogeny", "How well UPGMA and neighbour joining recover a tree"))
