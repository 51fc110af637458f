// When is UPGMA as good as neighbour joining? Leigh and Bryant (2015), appendix A.1.
#pragma once

#include <winnow/model.hpp>

#include "numerics/statistics/clustering.hpp"
#include "tree.hpp"

namespace phylogeny {

/// Identifies a set of tips by the exclusive or of their random keys. The keys of all tips cancel,
/// so both sides of an edge have the same key.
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

  /// The Robinson-Foulds distance: the number of inner edges that only one of the two trees has.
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

/// The Jukes-Cantor distance, from the number of sites at which two sequences differ.
class CorrectedDistance {
 public:
  explicit CorrectedDistance(std::size_t sites) : sites_(static_cast<double>(sites)) {
    while (known_.size() <= std::min<std::size_t>(sites, 20000))
      known_.push_back(compute(static_cast<double>(known_.size())));
  }

  double operator()(double differing) const {
    const auto count = static_cast<std::size_t>(differing);
    return count < known_.size() ? known_[count] : compute(differing);
  }

 private:
  double compute(double differing) const {
    return -0.75 * std::log1p(-4 * std::min(differing / sites_, 0.749) / 3);
  }

  double sites_;
  std::vector<double> known_;
};

/// `differences_on` evolves sequences along a tree, and counts the sites at which each two tips
/// differ, below the diagonal.
template <winnow::Matrix (*differences_on)(const Tree&, std::size_t sites, Random&)>
class Phylogeny : public winnow::Model {
 public:
  using Model::Model;

  void run(winnow::Run& run) const {
    if (run[scale_] < 0) throw std::runtime_error("the scale is negative");
    Random& random = run.random();
    Tree tree(tips_, random);
    tree.distort(run[skew_], run[scale_], random);
    winnow::Matrix distances = differences_on(tree, sites_, random);
    for (std::size_t a = 0; a < tips_; ++a) {
      for (std::size_t b = 0; b < a; ++b)
        distances(a, b) = distances(b, a) = corrected_(distances(a, b));
    }
    const Splits splits(tree, random);
    run[upgma_] = splits.distance(winnow::upgma(distances, random));
    run[nj_] = splits.distance(winnow::neighbour_joining(distances, random));
  }

 private:
  std::size_t tips_ = integer_option("tips", 30, "species in the tree", {4, 2000});
  std::size_t sites_ = integer_option("sites", 1000, "length of the sequences", {1, 1e7});
  CorrectedDistance corrected_{sites_};
  Input skew_ =
      input("skew", 0, std::numbers::ln10, {"", "how far the tree is from a molecular clock"});
  Input scale_ = input("scale", 0.02, 1, {"substitutions/site", "height of the tree"});
  Output upgma_ = output("upgma_distance",
                         {"edges", "Robinson-Foulds distance of the UPGMA tree from the true one"});
  Output nj_ = output("nj_distance", {"edges", "the same for the neighbour-joining tree"});
};

}  // namespace phylogeny
