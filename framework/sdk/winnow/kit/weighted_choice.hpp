#pragma once

#include <algorithm>
#include <bit>
#include <tuple>
#include <vector>
#include <winnow/kit/draws.hpp>

namespace winnow::kit {

/// A choice among many numbered things whose weights change, such as people by their activity. A
/// change and a draw each take logarithmic time. For a few fixed weights, use `Draws::choose`.
class WeightedChoice {
 public:
  /// A thing has the weight 0 until it is set.
  void set(std::size_t thing, double weight) {
    if (!(weight >= 0 && weight < never))
      throw std::domain_error("a weight cannot be " + std::to_string(weight));
    if (thing >= leaves()) grow(std::bit_ceil(thing + 1));
    sums_[leaves() + thing] = weight;
    for (std::size_t node = (leaves() + thing) / 2; node > 0; node /= 2) add_up(node);
  }

  double weight(std::size_t thing) const { return thing < leaves() ? sums_[leaves() + thing] : 0; }
  double total() const { return sums_[1]; }

  /// If all weights are 0, the run fails.
  std::size_t draw(Draws&& draws) const { return draw(draws); }
  std::size_t draw(Draws& draws) const {
    std::size_t node = 1;
    if (total() == 0) throw std::domain_error("there is nothing to draw, as all weights are 0");
    for (double left = draws.uniform() * total(); node < leaves();) {
      node *= 2;
      if (left >= sums_[node] && sums_[node + 1] > 0) left -= sums_[node++];
    }
    return node - leaves();
  }

  auto parts() { return std::tie(sums_); }

 private:
  std::size_t leaves() const { return sums_.size() / 2; }
  /// Sums are made anew, and not corrected, so that rounding errors cannot pile up.
  void add_up(std::size_t node) { sums_[node] = sums_[2 * node] + sums_[2 * node + 1]; }

  void grow(std::size_t count) {
    std::vector<double> wider(2 * count);
    std::copy_n(&sums_[leaves()], leaves(), &wider[count]);
    sums_ = std::move(wider);
    for (std::size_t node = count - 1; node > 0; --node) add_up(node);
  }

  /// A binary tree, whose node k has the children 2k and 2k + 1. The weights are its leaves.
  std::vector<double> sums_ = std::vector<double>(2);
};

}  // namespace winnow::kit
