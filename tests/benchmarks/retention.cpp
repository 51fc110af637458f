// Mukwano studies side by side: the match rate of each region, and the clear matches that it keeps.
#include <fmt/format.h>

#include "benchmarks/benchmarks.hpp"
#include "methods/history_matching/waves/training_set.hpp"

#include "numerics/statistics/statistics.hpp"

namespace winnow::lab {
namespace {

namespace matching = history_matching;

constexpr const char* mukwano_config = "configs/mukwano.yaml";
constexpr std::size_t untrimmed_points = 100;
/// A point's runs scatter wildly if some target's variance is over so many times the usual one.
constexpr double wild_variance_factor = 10;

Runs runs_in(const Stage& stage) {
  Runs runs{{}, stage.outputs};
  for (const RunRecord& run : stage.runs) runs.inputs.add_row(stage.inputs.row(run.point));
  return runs;
}

matching::ReplicateSummary summary_of(const Stage& stage, const Problem& problem) {
  return matching::ReplicateSummary::of(runs_in(stage), problem.targets.size());
}

/// By the papers' rule, from the spread of these points.
std::vector<double> discrepancies_of(const matching::ReplicateSummary& points,
                                     const Problem& problem) {
  std::vector<double> all;
  all.reserve(problem.targets.size());
  for (const Target& target : problem.targets)
    all.push_back(Discrepancy{.papers = true}.variance(
        target, points.variance_of_means(target.column, false)));
  return all;
}

std::vector<std::size_t> rows_within(double limit, const matching::ReplicateSummary& points,
                                     std::span<const double> discrepancies,
                                     const Problem& problem) {
  std::vector<std::size_t> rows = first_indices(points.points.rows());
  std::erase_if(rows, [&](std::size_t i) {
    return points.implausibility(i, problem.targets, discrepancies) > limit;
  });
  return rows;
}

/// By target, the median over the points.
std::vector<double> usual_variances(const matching::ReplicateSummary& points) {
  std::vector<double> usual;
  for (const std::vector<Replicates>& sites : points.targets) {
    std::vector<double> variances(sites.size());
    std::ranges::transform(sites, variances.begin(), &Replicates::variance);
    usual.push_back(quantile_of(variances, 0.5));
  }
  return usual;
}

struct ClearMatches {
  Matrix calm, wild;

  void add(const matching::ReplicateSummary& points, std::span<const double> discrepancies,
           std::span<const double> usual, const Problem& problem) {
    for (const std::size_t i :
         rows_within(matching::tuning::clear_limit, points, discrepancies, problem)) {
      const bool scatters = std::ranges::any_of(first_indices(usual.size()), [&](std::size_t j) {
        return points.targets[j][i].variance > wild_variance_factor * usual[j];
      });
      (scatters ? wild : calm).add_row(points.points.row(i));
    }
  }
};

/// Clear matches are rare, so rounds of a few runs each keep the nearest draws. No emulator has a
/// say. A sample variance counts as at least the usual one, which two runs often fall far below.
Matrix promising(const Lab& lab, Matrix draws, std::span<const double> discrepancies,
                 const Problem& problem) {
  Runs runs;
  for (const auto& [replicates, kept_share] : {std::pair{2, 0.35}, {4, 0.3}, {8, 0.35}}) {
    runs.add(runs_in(lab.simulate(mukwano_config, draws, replicates,
                                  {fmt::format("seed={}", 90 + replicates)})));
    auto tried = matching::ReplicateSummary::of(runs, problem.targets.size());
    const std::vector<double> usual = usual_variances(tried);
    for (std::size_t j = 0; j < usual.size(); ++j) {
      for (Replicates& site : tried.targets[j]) site.variance = std::max(site.variance, usual[j]);
    }
    std::vector<double> distances;
    for (const std::size_t i : find_rows(draws, tried.points))
      distances.push_back(tried.implausibility(i, problem.targets, discrepancies));
    std::vector<std::size_t> nearest = order_of(distances);
    nearest.resize(static_cast<std::size_t>(kept_share * static_cast<double>(nearest.size())));
    draws = draws.select(nearest);
  }
  return draws;
}

/// One study, with runs at uniform draws from its untrimmed region.
struct ComparedStudy {
  fs::path folder;
  Json summary;
  std::vector<matching::ReplicateSummary> untrimmed;  ///< the first is uniform in its last region
  matching::ReplicateSummary checked;                 ///< by its own check
  std::vector<double> discrepancies;                  ///< of that

  ComparedStudy(const Lab& lab, const fs::path& place, const Problem& problem)
      : folder(fs::absolute(place)), summary(Json::parse(read_file(folder / "summary.json"))) {
    const Store store(folder, false);
    const auto stages = store.stages();
    // The points in the part that trimming cut away come last.
    checked =
        summary_of(stages.back(), problem).select(first_indices(summary.at("verification_points")));
    discrepancies = discrepancies_of(checked, problem);
    if (!trimmed()) {
      // A recipe's own points are such draws, with runs enough.
      for (const Stage& stage : stages)
        untrimmed.insert(untrimmed.begin(), summary_of(stage, problem));
      return;
    }
    const Matrix draws = read_columns(folder / "untrimmed.csv", names_of(problem.space.all()));
    Random random(1);
    const Matrix points = draws.select(draw_indices(draws.rows(), untrimmed_points, random));
    for (const Matrix& own : {points, promising(lab, draws, discrepancies, problem)})
      untrimmed.push_back(summary_of(
          lab.simulate(mukwano_config, own, matching::tuning::papers_replicates, {"seed=99"}),
          problem));
  }

  bool trimmed() const { return exists(folder / "untrimmed.csv"); }
};

}  // namespace

void benchmark_retention(const Words& folders) {
  const Lab lab(0);
  const Problem problem = lab.load(mukwano_config).problem();
  std::vector<ComparedStudy> studies;
  for (const std::string& folder : folders) studies.emplace_back(lab, folder, problem);

  // One standard for all: the least discrepancy that any of their checks had.
  std::vector<double> least = studies.at(0).discrepancies;
  for (const ComparedStudy& study : studies)
    std::ranges::transform(least, study.discrepancies, least.begin(), std::ranges::min);

  const std::vector<double> usual = usual_variances(studies[0].checked);

  fmt::print(
      "Clear matches kept: calm, wild\n\n| Study | Runs in all | Untrimmed: volume | match rate | "
      "kept | Trimmed: "
      "volume | match rate | kept | of those in the others' checks "
      "|\n|---|---|---|---|---|---|---|---|---|\n");
  for (const ComparedStudy& study : studies) {
    ClearMatches of_others;
    ClearMatches in_checks;
    for (const ComparedStudy& other : studies) {
      if (&other == &study) continue;
      for (const auto& points : other.untrimmed) of_others.add(points, least, usual, problem);
      in_checks.add(other.checked, least, usual, problem);
    }
    // A region's own draws can test its trimming, but not the region itself.
    ClearMatches of_all = of_others;
    for (const auto& points : study.untrimmed) of_all.add(points, least, usual, problem);
    const auto kept = [&](const char* name, const ClearMatches& clear) {
      const auto among = [&](const Matrix& points) {
        const std::vector<double> inside =
            points.empty() ? std::vector<double>()
                           : column(lab.predict(Sites(points).points, study.folder), name);
        return fmt::format("{} of {}", std::ranges::count(inside, 1), inside.size());
      };
      return among(clear.calm) + ", " + among(clear.wild);
    };
    const matching::ReplicateSummary& own = study.untrimmed[0];
    const std::size_t matches =
        rows_within(matching::tuning::match_limit, own, discrepancies_of(own, problem), problem)
            .size();
    const Json& summary = study.summary;
    fmt::print(
        "| {} | {} | {:.1e} | {:.0f}% | {} | {} |\n", study.folder.filename().string(),
        summary.at("simulator_runs").get<std::size_t>() +
            summary.at("verification_runs").get<std::size_t>(),
        summary.at("volume_before_tightening").get<double>(),
        100.0 * static_cast<double>(matches) / static_cast<double>(own.points.rows()),
        kept(study.trimmed() ? "in_untrimmed_region" : "non_implausible", of_others),
        study.trimmed()
            ? fmt::format("{:.1e} | {:.0f}% | {} | {}", summary.at("volume").get<double>(),
                          100 * summary.at("match_rate").get<double>(),
                          kept("non_implausible", of_all), kept("non_implausible", in_checks))
            : "| | |");
  }
}

}  // namespace winnow::lab
