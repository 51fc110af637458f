#include "methods/history_matching/report/prediction.hpp"

#include <algorithm>

#include "methods/history_matching/method.hpp"
#include "methods/history_matching/waves/wave.hpp"
#include "numerics/outputs/moments.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/own_units.hpp"

namespace winnow::history_matching {

Region StoredRegions::after(std::size_t wave) {
  Region region(study_.problem().space, study_.host());
  region.members =
      load_tests(study_.store(), wave, study_.problem(), [&](const SavedEmulator& saved) {
        if (!loaded_.contains(saved.key)) loaded_.emplace(saved.key, saved.load(study_));
        return loaded_.at(saved.key);
      });
  region.failures = FailureMap::load(study_, Wave::failures_key(wave));
  return region;
}

std::vector<double> raised_by_earlier_tests(const Region& region, const Matrix& points,
                                            std::vector<double> values,
                                            std::span<const double> ceilings) {
  for (std::size_t m = region.members.size() - 1; m-- > 0;) {
    const Region::Member& member = region.members[m];
    const std::vector<std::size_t> left = indices_where(
        values.size(), [&](std::size_t i) { return ceilings.empty() || values[i] < ceilings[i]; });
    const ImplausibilityTable old = member.test.terms_at(points.select(left), region.host());
    for (std::size_t k = 0; k < left.size(); ++k)
      values[left[k]] = std::max(values[left[k]], largest_three(old.row(k))[0] / member.leniency);
  }
  return values;
}

NamedTable HistoryMatching::predict(const StoredStudy& study, const Matrix& points) {
  const Problem& problem = study.problem();
  const auto result = decode<MatchingResult>(study.store().facts(StoredResult::latest));
  const std::size_t waves = result.waves.size();
  if (waves == 0) throw InputError("the study has no runs yet, so nothing to predict from.");
  Region region = StoredRegions(study).after(waves);
  region.members.back().test.cutoffs = result.cutoffs.value();
  const std::vector<double> scores = region.scores(points);
  const std::vector<double> earlier =
      raised_by_earlier_tests(region, points, std::vector<double>(points.rows()));
  Region untrimmed = region;
  untrimmed.members.back().test.cutoffs = result.cutoffs->untrimmed();
  const std::vector<double> untrimmed_scores = untrimmed.scores(points);

  NamedTable table = NamedTable::for_beliefs(problem.emulated_names());
  table.columns.insert(table.columns.end(), {"implausibility", "non_implausible"});
  for (const Target& target : problem.targets)
    table.columns.push_back(target.name + ".implausibility");
  table.columns.emplace_back("in_untrimmed_region");

  const ImplausibilityTest& test = region.newest();
  const Prediction prediction = predict_all(test.fit, {points}, study.host());
  const ImplausibilityTable terms = test.terms_at(points, prediction);
  for (std::size_t i = 0; i < points.rows(); ++i) {
    const auto point = terms.row(i);
    std::vector<double> row;
    for (std::size_t j = 0; j < problem.emulated.size(); ++j) {
      const Belief belief = j < point.size()
                                ? Belief{point[j].mean, point[j].emulator, point[j].noise}
                                : belief_of(test.fit, j, prediction.mean(i, j),
                                            prediction.variance(i, j), prediction.noise(i, j));
      row.insert(row.end(), {belief.mean, std::sqrt(belief.variance), std::sqrt(belief.noise)});
    }
    row.insert(row.end(),
               {std::max(earlier[i], largest_three(point)[0]), scores[i] <= 1 + 1e-5 ? 1.0 : 0.0});
    for (const ImplausibilityTerms& one : point) row.push_back(one.implausibility());
    row.push_back(untrimmed_scores[i] <= 1 + 1e-5 ? 1 : 0);
    table.values.add_row(row);
  }
  return table;
}

}  // namespace winnow::history_matching
