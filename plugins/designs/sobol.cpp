#include "numerics/sampling/sobol.hpp"

#include <winnow/design.hpp>

#include "numerics/sampling/spread.hpp"

namespace winnow {
namespace {

class Sobol : public Design {
 public:
  using Design::Design;

  /// With constraints, the first points of the sequence that meet them.
  Matrix generate(const Space& space, std::size_t count, Random& random) const {
    constexpr std::size_t most_numbers = 20'000'000;
    for (std::size_t drawn = count; drawn == count || drawn * space.dimension() < most_numbers;
         drawn *= 4) {
      const Matrix points = feasible_rows(space, sobol_points(drawn, space.dimension(), random));
      if (points.rows() >= count) return points.slice(0, count);
      if (points.empty() && drawn > 20000) break;
    }
    host().log("The constraints leave too little for a Sobol sequence, so the points are random.");
    return feasible_points(space, count, host(), random);
  }
};

}  // namespace
}  // namespace winnow

WINNOW_PLUGINS(winnow::design<winnow::Sobol>("sobol",
                                             "A scrambled Sobol sequence; best at powers of two"))
