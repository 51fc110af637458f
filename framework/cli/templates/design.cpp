// Mitchell's best candidate: each new point is the one of several draws that is furthest from the
// rest.
#include <algorithm>
#include <winnow/design.hpp>

class BestCandidate : public winnow::Design {
 public:
  using Design::Design;

  // Points are rows in the unit cube. winnow scales them to the user's ranges.
  winnow::Matrix generate(const winnow::Space& space, std::size_t count,
                          winnow::Random& random) const {
    winnow::Matrix points(0, space.dimension());
    for (std::size_t round = 0; points.rows() < count && round < 1000 * count; ++round) {
      winnow::Matrix draws(candidates_, space.dimension());
      std::generate_n(draws.data(), draws.values().size(), [&] { return random.uniform(); });
      space.snap(draws);  // for inputs that are whole numbers
      std::vector<double> merit = space.violation(draws);
      for (std::size_t i = 0; i < candidates_; ++i)
        merit[i] = merit[i] > 0 ? -1 : gap(draws.row(i), points);
      const auto best = std::max_element(merit.begin(), merit.end());
      if (*best >= 0) points.add_row(draws.row(best - merit.begin()));
    }
    return points;
  }

 private:
  static double gap(std::span<const double> point, const winnow::Matrix& others) {
    double least = 1e300;
    for (std::size_t i = 0; i < others.rows(); ++i) {
      double sum = 0;
      for (std::size_t k = 0; k < point.size(); ++k) sum += std::pow(point[k] - others(i, k), 2);
      least = std::min(least, sum);
    }
    return least;
  }

  std::size_t candidates_ = integer_option("candidates", 20, "draws for each point", {1, 1e5});
};

WINNOW_PLUGINS(winnow::design<BestCandidate>("NAME", "Random points that keep apart"))
