#include "methods/history_matching/region/misfit.hpp"

#include "methods/history_matching/region/joint_miss.hpp"
#include "runtime/inference/likelihood.hpp"

namespace winnow::history_matching {

bool is_own_small_count(const Target& target, const ImplausibilityTerms& terms,
                        const OutputSupport* support) {
  return support != nullptr && support->noisy_count && support->least == 0 && support->most > 1 &&
         target.side == Target::both && terms.observation + terms.discrepancy == 0 &&
         target.value >= 0 && target.value <= tuning::largest_small_count &&
         target.value == std::round(target.value);
}

std::vector<double> misfits_of(const ImplausibilityTest& test, const ImplausibilityTable& table,
                               bool joint) {
  std::vector<double> misfits(table.rows());
  const std::vector<NormalTerms> together =
      joint ? joint_misses(test, table, first_indices(table.rows()), 1)
            : std::vector<NormalTerms>();
  for (std::size_t i = 0; i < misfits.size(); ++i) {
    if (joint) misfits[i] = (together[i].distance + together[i].log_determinant) / 2;
    for (std::size_t j = 0; j < table.targets; ++j) {
      const Target& target = test.targets[j];
      const ImplausibilityTerms& one = table.row(i)[j];
      if (!test.adjustments[j].used || std::isnan(one.mean)) continue;
      if (joint) misfits[i] -= square(one.miss) / (one.variance() + 1e-300) / 2;
      misfits[i] -=
          joint && is_own_small_count(target, one, test.fit.support(j))
              ? log_count_likelihood(target.value, one.mean,
                                     one.emulator + std::max(0.0, one.noise - one.mean))
              : log_likelihood(target, one.mean, one.discrepancy + one.emulator + one.noise,
                               table.points.row(i));
    }
  }
  return misfits;
}

}  // namespace winnow::history_matching
