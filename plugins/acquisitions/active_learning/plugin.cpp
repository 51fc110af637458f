#include "candidates.hpp"
#include "lookahead.hpp"
#include "numerics/statistics/statistics.hpp"
#include "resampling.hpp"

namespace winnow::learning {
namespace {

/// The number of candidates, unless a large batch needs more.
constexpr std::size_t usual_candidates = 750;
/// The fewest uniform candidates over which the mean squared error is estimated. With integer
/// inputs, few may be left untried.
constexpr std::size_t least_typical = 50;
/// The interval, in runs, between those that aim at the largest error. It was set by trial, on
/// `scripts/benchmark learning`.
constexpr std::size_t worst_case_interval = 3;
/// A new point's gain is multiplied by its distance from the nearest run, to this power. An
/// emulator that is wrongly sure of an input or a direction then still gets runs that can correct
/// it. It was set by trial, on `scripts/benchmark families`.
constexpr double spacing_power = 0.6;

Matrix rows_not_in(const Matrix& known, const Matrix& points) {
  const std::vector<std::size_t> places = find_rows(points, known);
  return points.select(
      indices_where(points.rows(), [&](std::size_t i) { return places[i] == known.rows(); }));
}

/// `gaps` holds the squared distance from each point to the nearest run.
void shorten_gaps(std::vector<double>& gaps, const Matrix& points, std::span<const double> run) {
  for (std::size_t i = 0; i < gaps.size(); ++i)
    gaps[i] = std::min(gaps[i], squared_distance(points.row(i), run));
}

/// The rows of `points` are in this order: `typical` uniform draws, other new points, `retries`
/// failed points to try again, and from row `old` on, points that have been run.
struct Candidates {
  Matrix points;
  std::size_t typical, retries, old;
};

class ActiveLearningRule : public Acquisition {
 public:
  using Acquisition::Acquisition;

  void tell(const Runs& runs) { runs_.add(runs); }

  Proposal ask(const Question& question, const Notes& notes) const {
    if (runs_.size() == 0) throw BadOption("it needs the method active_learning");
    const Situation situation{question, host(), Sites(runs_.inputs).points, FailingPart(runs_)};
    Random random(question.seed());
    const std::size_t count =
        std::max(usual_candidates, 3 * std::min<std::size_t>(question.count(), 1000));
    const Cover cover = Cover::of(question.space(), 2 * count, host(), random);

    Matrix points = rule_ == "resampling"
                        ? simplex_candidates(situation, cover.corners, count, random)
                        : Matrix();
    const auto untried = [&](const Matrix& some) {
      return rows_not_in(situation.sites, Sites(situation.failing.rows_outside(some)).points);
    };
    std::size_t typical = 0;
    if (points.rows() < question.count()) {
      points = untried(cover.uniform.slice(0, count / 3));
      typical = points.rows();
      points.add_rows(drawn_candidates(situation, cover, count, random));
    }
    const Matrix retries = situation.failing.worth_retrying();
    const Matrix old = situation.failing.rows_outside(situation.sites);
    points = untried(points);
    const std::size_t fresh = points.rows() + retries.rows();
    points.add_rows(retries);
    points.add_rows(rows_not_in(retries, old.select(draw_indices(old.rows(), count / 2, random))));

    std::vector<double> ranges;
    if (rule_ == "resampling") ranges = resampling_ranges(situation, points, cover.corners, notes);
    return choose(Lookahead(situation, points, typical), {points, typical, retries.rows(), fresh},
                  situation.sites, ranges, question.count());
  }

 private:
  /// The rule of Ellis et al. (2018): score by the leave-one-out range while any is above its
  /// threshold, and otherwise by the standard error. Within a batch, a range is assumed to shrink
  /// as the standard error does.
  static std::vector<double> paper_scores(const Lookahead& ahead,
                                          const std::vector<double>& range_per_se) {
    std::vector<double> errors;
    std::vector<double> ranges;
    for (std::size_t i = 0; i < range_per_se.size(); ++i) {
      errors.push_back(std::sqrt(ahead.variance(i)));
      ranges.push_back(range_per_se[i] * errors[i]);
    }
    return std::ranges::any_of(ranges, [](double range) { return range > 1; }) ? ranges : errors;
  }

  /// The least certain points are corners and faces, which say little about the rest. So most runs
  /// go to inner points that lower the mean squared error, and only some to the weakest spots.
  std::vector<double> variance_scores(const Lookahead& ahead, const Candidates& candidates,
                                      std::size_t run) const {
    // A study that is about to stop must test its claim where that is weakest.
    const bool within_thresholds =
        std::ranges::all_of(first_indices(candidates.points.rows()),
                            [&](std::size_t i) { return ahead.variance(i) <= 1; });
    if (candidates.typical < least_typical || within_thresholds ||
        (run % worst_case_interval == 0 && ahead.is_good_on_the_whole()))
      return ahead.integrated_gains(emphasis_, candidates.points.rows());
    std::vector<double> scores = ahead.integrated_gains(0, candidates.typical);
    for (std::size_t i = candidates.typical; i < std::min(candidates.old, scores.size()); ++i)
      scores[i] = 0;
    return scores;
  }

  Proposal choose(Lookahead ahead, const Candidates& candidates, const Matrix& sites,
                  std::vector<double> ranges, std::size_t count) const {
    const auto& [points, typical, retries, old] = candidates;
    // A replicate is at no distance from a run, so with noise each point has only its gain.
    const bool spaces = rule_ != "resampling" &&
                        std::ranges::none_of(first_indices(points.rows()),
                                             [&](std::size_t i) { return ahead.noisy(i); });
    std::vector<double> gaps(spaces ? points.rows() : 0, HUGE_VAL);
    for (std::size_t i = 0; i < sites.rows(); ++i) shorten_gaps(gaps, points, sites.row(i));
    for (std::size_t i = 0; i < ranges.size(); ++i)
      ranges[i] /= std::sqrt(ahead.variance(i)) + 1e-150;
    std::vector<std::size_t> order;
    std::vector<std::uint64_t> runs(points.rows());
    for (std::size_t made = 0; made < count; ++made) {
      host().throw_if_cancelled();
      std::vector<double> scores = rule_ == "resampling"
                                       ? paper_scores(ahead, ranges)
                                       : variance_scores(ahead, candidates, runs_.size() + made);
      scores.resize(points.rows());
      for (std::size_t i = 0; i < scores.size(); ++i) {
        if (spaces) scores[i] *= std::pow(gaps[i], spacing_power / 2);
        if (i >= old || runs[i] > 0) scores[i] = ahead.noisy(i) ? scores[i] / replicate_share_ : -1;
      }
      if (made < retries) scores[old - retries + made] = std::numeric_limits<double>::infinity();
      const auto best = std::ranges::max_element(scores);
      if (best == scores.end() || *best < 0) break;
      const auto chosen = static_cast<std::size_t>(best - scores.begin());
      if (runs[chosen]++ == 0) order.push_back(chosen);
      ahead.add_run(chosen);
      shorten_gaps(gaps, points, points.row(chosen));
    }
    return {points.select(order), elements_at(runs, order)};
  }

  std::string rule_ =
      text_option("rule", "integrated_variance",
                  "what the next run should lower; resampling is the rule of Ellis et al. (2018)",
                  {"integrated_variance", "resampling"});
  double emphasis_ = option("emphasis", 2,
                            "for the runs that aim at the largest error: how far the least certain "
                            "points outweigh the rest",
                            {0, 10});
  double replicate_share_ =
      option("replicate_share", 0.9,
             "a replicate is chosen if it gains this share of what a new point would", {0.01, 1e6});
  Runs runs_;
};

}  // namespace
}  // namespace winnow::learning

WINNOW_PLUGINS(winnow::acquisition<winnow::learning::ActiveLearningRule>(
    "active_learning", "The runs that would make the emulator most accurate"))
