#include "methods/history_matching/check/check_budget.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "runtime/study/older_studies.hpp"

namespace winnow::history_matching {
namespace {

constexpr const char* within_prefix = "check after ";

CheckSize size_apart(const MatchingSettings& settings, bool deterministic) {
  const std::size_t replicates = deterministic ? 1 : settings.verification_replicates;
  const std::size_t points = settings.verification_points.value_or(
      older_studies::points_of_check_apart(settings.max_runs, replicates));
  return {std::min(points, settings.draws), replicates};
}

}  // namespace

CheckBudget::CheckBudget(Study& study, const MatchingSetup& setup) : study_(study), setup_(setup) {
  const bool begun = study.find(Wave::key(1)) != nullptr || study.store().has(Wave::key(1));
  apart_ = older_studies::checks_apart_from_budget(study.store(), begun) ||
           setup.settings.verification_points;
}

std::size_t CheckBudget::most_runs(const MatchingSetup& setup, bool deterministic) {
  const auto [points, replicates] =
      setup.settings.verification_points ? size_apart(setup.settings, deterministic) : CheckSize();
  return setup.settings.max_runs + (points + points / tuning::points_per_cut_point) * replicates;
}

std::size_t CheckBudget::checked() const {
  std::size_t runs = 0;
  for (const Stage& stage : study_.stages())
    runs += stage.key.starts_with(within_prefix) ? stage.runs.size() : 0;
  return runs;
}

std::size_t CheckBudget::for_waves(bool deterministic) const {
  const std::size_t all = setup_.settings.max_runs;
  if (apart_) return all;
  const std::size_t each =
      deterministic ? 1 : setup_.check_replicates.value_or(tuning::check_replicates);
  std::size_t reserved = std::min(all / tuning::budget_over_checks,
                                  checked() + tuning::most_verification_points * each);
  if (reserved < checked() + tuning::least_check_points * each) reserved = checked();
  return all - std::min(all, reserved);
}

CheckSize CheckBudget::size(const Wave& last, bool early) const {
  const MatchingSettings& settings = setup_.settings;
  if (apart_) return size_apart(settings, last.deterministic);
  const std::size_t each =
      last.deterministic
          ? 1
          : setup_.check_replicates.value_or(last.modes ? tuning::check_replicates_with_modes
                                                        : tuning::check_replicates);
  // A check that was interrupted resumes with the size that it was planned with.
  if (const Stage* begun = study_.find(stage_key(last))) return {begun->inputs.rows(), each};
  const std::size_t spent = study_.spent_runs();
  const std::size_t allowed = std::min(settings.max_runs / tuning::budget_over_checks,
                                       settings.max_runs - std::min(settings.max_runs, spent));
  const auto left = static_cast<double>(allowed - std::min(allowed, checked()));
  const std::size_t runs =
      std::min(static_cast<std::size_t>(early ? tuning::early_check_share * left : left),
               std::max(tuning::ample_check_runs, spent));
  const std::size_t points =
      std::min({runs / each, tuning::most_verification_points, settings.draws});
  return {points >= tuning::least_check_points ? points : 0, each};
}

std::string CheckBudget::stage_key(const Wave& last) const {
  return (apart_ ? "verification after " : within_prefix) + Wave::key(last.number);
}

Runs CheckBudget::spent_checks() const {
  Runs runs = study_.runs_of({});
  for (const Stage& stage : study_.stages()) {
    if (stage.key.starts_with(within_prefix)) runs.add(study_.runs_of(stage));
  }
  return runs;
}

}  // namespace winnow::history_matching
