#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>
#include <winnow/design.hpp>

#include "numerics/algebra/lanes.hpp"
#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

using Ranks = std::vector<std::vector<float>>;  ///< a permutation of 0 ... n - 1 per input

/// Anneals Σ distance⁻³² over pairs (Morris and Mitchell 1995), which the closest pairs dominate. A
/// step swaps two ranks of one input and changes two rows of distances, so it costs O(n).
class Annealer {
 public:
  explicit Annealer(Ranks& ranks)
      : ranks_(ranks), size_(ranks[0].size()), stride_((size_ + lanes - 1) / lanes * lanes) {
    squares_.assign(size_ * stride_, far);
    for (auto& column : ranks_) column.resize(stride_);
    std::vector<double> nearest(size_, far);
    for (std::size_t i = 0; i < size_; ++i) {
      float* row = &squares_[i * stride_];
      std::fill_n(row, size_, 0.0F);
      for (const auto& column : ranks_) {
        for (std::size_t j = 0; j < size_; ++j)
          row[j] += (column[i] - column[j]) * (column[i] - column[j]);
      }
      row[i] = far;
      nearest[i] = *std::min_element(row, row + size_);
    }
    unit_ = static_cast<float>(quantile_of(nearest, 0.9));
  }

  void run(std::size_t steps, const Host& host, Random& random) {
    constexpr std::size_t rounds = 100;
    for (std::size_t round = 0; round < rounds; ++round) {
      host.throw_if_cancelled();
      const double progress = static_cast<double>(round) / rounds;
      const double temperature = 0.05 * std::pow(0.02, progress) * mean_row_energy();
      for (std::size_t step = 0; step < steps / rounds; ++step) {
        const std::size_t a = random.below(size_);
        const std::size_t b = (a + 1 + random.below(size_ - 1)) % size_;
        try_swap(ranks_[random.below(ranks_.size())], a, b, temperature * random.exponential());
      }
    }
  }

 private:
  static constexpr std::size_t lanes = 16;
  static constexpr float far = 1e30F;

  static constexpr simd::CappedTag<float, lanes> floats{};
  using Floats = simd::Vec<decltype(floats)>;

  Floats energy(Floats squared_distance) const {
    // The bounds keep the 16th power clear of overflow and of slow denormal numbers.
    Floats ratio =
        Max(Min(Set(floats, unit_) / squared_distance, Set(floats, 100)), Set(floats, 0.01F));
    for (int i = 0; i < 4; ++i) ratio = ratio * ratio;
    return ratio;
  }

  double mean_row_energy() const {
    std::vector<double> rows(size_);
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j < size_; ++j)
        rows[i] += GetLane(energy(Set(floats, squares_[i * stride_ + j])));
    }
    return quantile_of(rows, 0.5);
  }

  void try_swap(std::vector<float>& column, std::size_t a, std::size_t b, double allowed_rise) {
    float* row_a = &squares_[a * stride_];
    float* row_b = &squares_[b * stride_];
    const float between = std::exchange(row_a[b], far);  // a swap leaves this distance as it is
    row_b[a] = far;
    const float gap = column[b] - column[a];
    const float both = column[b] + column[a];
    const float* ranks = column.data();
    // Sixteen sums, whatever the width of a vector, so that every processor adds in one order.
    std::array<float, lanes> rise{};
    for (std::size_t lane = 0; lane < lanes; lane += Lanes(floats)) {
      Floats sum = Zero(floats);
      for (std::size_t j = lane; j < stride_; j += lanes) {
        const Floats change = Set(floats, gap) * NegMulAdd(Set(floats, 2), LoadU(floats, ranks + j),
                                                           Set(floats, both));
        const Floats to_a = LoadU(floats, row_a + j);
        const Floats to_b = LoadU(floats, row_b + j);
        sum =
            sum + ((energy(to_a + change) - energy(to_a)) + (energy(to_b - change) - energy(to_b)));
      }
      StoreU(sum, floats, &rise[lane]);
    }
    if (std::accumulate(rise.begin(), rise.end(), 0.0) < allowed_rise) {
      for (std::size_t j = 0; j < size_; ++j) {
        const float change = gap * (both - 2 * ranks[j]);
        squares_[j * stride_ + a] = row_a[j] += change;
        squares_[j * stride_ + b] = row_b[j] -= change;
      }
      std::swap(column[a], column[b]);
    }
    row_a[b] = row_b[a] = between;
  }

  Ranks& ranks_;
  std::size_t size_, stride_;
  std::vector<float> squares_;  ///< squared distances, in ranks
  float unit_ = 1;
};

class LatinHypercube : public Design {
 public:
  using Design::Design;

  Matrix generate(const Space& space, std::size_t count, Random& random) const {
    if (space.constrained()) {
      // No Latin hypercube fits a constrained set, so well-spread points are selected from a pool.
      const Matrix pool =
          feasible_points(space, (count <= largest_optimised ? 6 : 1) * count, host(), random);
      return count <= largest_optimised ? pool.select(spread_rows(pool, count)) : pool;
    }
    Ranks ranks(space.dimension(), std::vector<float>(count));
    for (auto& column : ranks) {
      std::iota(column.begin(), column.end(), 0.0F);
      random.shuffle(column);
    }
    if (ranks.size() > 1 && count > 2 && count <= largest_optimised && effort_ > 0) {
      const auto cells = static_cast<double>(count * ranks.size());
      const double steps = effort_ * std::min(200 * cells, 4e8 / static_cast<double>(count));
      Annealer(ranks).run(static_cast<std::size_t>(steps), host(), random);
    }
    Matrix points(count, ranks.size());
    for (std::size_t k = 0; k < ranks.size(); ++k) {
      for (std::size_t i = 0; i < count; ++i) {
        points(i, k) =
            (ranks[k][i] + (centred_ ? 0.5 : random.uniform())) / static_cast<double>(count);
      }
    }
    return points;
  }

 private:
  static constexpr std::size_t largest_optimised = 4000;  // the distances take count² floats

  double effort_ =
      option("effort", 1, "scales the search for spread; 0 gives a random hypercube", {0, 1000});
  bool centred_ = flag_option("centred", false, "put each point at the middle of its cell");
};

}  // namespace
}  // namespace winnow

WINNOW_PLUGINS(winnow::design<winnow::LatinHypercube>(
    "latin_hypercube", "One point in every slice of every input, kept far apart (maximin)"))
