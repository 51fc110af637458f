#pragma once

#include <algorithm>
#include <vector>
#include <winnow/random.hpp>

namespace phylogeny {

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

}  // namespace phylogeny
