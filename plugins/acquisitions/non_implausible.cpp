#include <cmath>
#include <winnow/acquisition.hpp>

#include "numerics/sampling/level_sampler.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

class NonImplausible : public Acquisition {
 public:
  using Acquisition::Acquisition;

  Proposal ask(const Question& question, const Notes& notes) const {
    const winnow_region& region = question.region();
    const std::size_t dimension = question.space().dimension();
    LevelSet start;
    if (region.start_count > 0) {
      start = {{Matrix::copy_of(region.start, region.start_count, dimension), {}},
               region.start_level,
               region.start_volume};
    }
    const Descent descent{.goal = 1,
                          .count = std::max(question.count(), least_population_),
                          .least_volume = region.least_volume,
                          .effort = effort_};
    Random random(question.seed());
    const Evaluate score = [&](const Matrix& points, double ceiling) {
      return question.scores(points, ceiling);
    };
    const LevelSet set = descend(score, std::move(start), dimension, descent, host(), random);

    notes.number(WINNOW_NOTE_LEVEL, set.level);
    notes.number(WINNOW_NOTE_VOLUME, set.volume);
    notes.number(WINNOW_NOTE_VOLUME_SE, std::sqrt(set.log_volume_variance));
    return {set.population.points.select(
        draw_indices(set.population.size(), question.count(), random))};
  }

 private:
  std::size_t least_population_ =
      integer_option("population", 1000, "fewest points to carry from level to level", {16, 1e7});
  double effort_ = option("effort", 1, "scales the number of moves at each level", {0.1, 1000});
};

}  // namespace
}  // namespace winnow

WINNOW_PLUGINS(winnow::acquisition<winnow::NonImplausible>(
    "non_implausible", "Uniform draws from a region, however small, and its volume"))
