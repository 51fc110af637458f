#include "methods/posterior/learned/learned_round.hpp"

#include "methods/posterior/learned/agreement.hpp"
#include "methods/posterior/learned/learned_likelihood.hpp"
#include "methods/posterior/tuning.hpp"
#include "methods/posterior/uncalibrated.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/observation_model.hpp"
#include "runtime/inference/populations.hpp"

namespace winnow::posterior {
namespace {

/// The first trust region encloses the runs, or draws from the priors if there are too few runs.
ScoreEllipsoid first_region(const Matrix& scores, const PriorCube& cube, const Host& host,
                            Random& random) {
  constexpr std::size_t stand_ins = 2000;
  if (scores.rows() >= tuning::least_runs)
    return {scores, cube.space(), 1, tuning::first_region_margin};
  return {cube.scores(cube.feasible(cube.draw(stand_ins, host, random))), cube.space(), 1,
          tuning::first_region_margin};
}

class LearnedFit : public RoundFit {
 public:
  LearnedFit(const RoundStart& start, const CompleteRuns& complete, Random random)
      : start_(start),
        cube_(start.cube),
        targets_(complete.problem.targets),
        region_(start.before != nullptr && !start.before->report.has_unexplored()
                    ? start.before->next_region(cube_)
                    : first_region(complete.scores, cube_, start.study.host(), random)) {
    std::vector<std::size_t> rows = region_.rows_within(complete.scores, tuning::round_runs);
    random.shuffle(rows);
    scores_ = complete.scores.select(rows);
    if (rows.size() < tuning::least_runs) return;
    Study& study = start.study;
    failures_ = FailureMap::learn(study, start.key() + " failures");
    study.progress().begin(start.key() + ": learning the likelihood");
    seen_ = start.setup.observations().simulate(targets_, complete.runs.select(rows), random);
    data_ = ScaledData::of(features(scores_), seen_, complete.problem, random);
    likelihood_.emplace(start.setup.densities, data_, study.host());
  }

  PosteriorRound draw(std::size_t population, bool is_final) const override {
    Random random(start_.study.seed(start_.key() + " draws"));
    PosteriorRound round = cube_.table().empty()
                               ? temper(population, is_final, random)
                               : weigh_rows(Populations::count * population, random);
    round.report.runs_fitted = scores_.rows();
    judge(round, random);
    round.answer.best_fit =
        start_.inputs_at(cube_.table().empty() && is_final
                             ? densest(round.draws())
                             : round.draws().slice(order_of(round.log_likelihoods()).back(), 1));
    if (failures_) round.answer.failures = failures_->conclude(start_.study.store());
    return round;
  }

 private:
  std::vector<double> energies_at(const Matrix& points) const {
    std::vector<double> energies = misfits(points);
    std::ranges::transform(energies, wall(points), energies.begin(), std::plus());
    return energies;
  }

  PosteriorRound temper(std::size_t population, bool is_final, Random& random) const {
    const Host host = start_.study.host();
    const Evaluate base = [&](const Matrix& points, double /*ceiling*/) { return wall(points); };
    const Evaluate misfit = [&](const Matrix& points, double /*ceiling*/) {
      return misfits(points);
    };
    const auto within_wall = [&](Random& own) -> Matrix {
      return Tempering(cube_.draw(population, host, own), Tempering::flat, base, host)
          .advance(1, 1, own);
    };
    const auto [broad, drawn] = temper_populations(
        {within_wall, base, misfit, is_final ? tuning::final_effort : 1, tuning::broad_power}, host,
        random);
    const Energies energies = [&](const Matrix& points) { return energies_at(points); };
    const Matrix draws = with_priors_kept(drawn.shuffled(random), cube_, energies, 1, random);
    return start_.round_of(
        draws,
        with_priors_kept(broad.shuffled(random), cube_, energies, tuning::broad_power, random),
        energies_at(draws), drawn.mixing());
  }

  /// Draws from a prior that is a table, by resampling its rows.
  PosteriorRound weigh_rows(std::size_t count, Random& random) const {
    const Matrix& rows = cube_.table();
    const std::vector<double> walls = wall(rows);
    const std::vector<double> misfit = misfits(rows);
    const auto weights_at = [&](double power) {
      std::vector<double> logs(rows.rows());
      for (std::size_t i = 0; i < logs.size(); ++i) logs[i] = -walls[i] - power * misfit[i];
      return weights_from_logs(logs);
    };
    const auto draws_at = [&](double power) {
      return shuffled_rows(rows.select(resample(weights_at(power), count, random)), random);
    };
    const Matrix draws = draws_at(1);
    return start_.round_of(draws, draws_at(tuning::broad_power), energies_at(draws),
                           {1, effective_sample_size(weights_at(1))});
  }

  /// The densities' inputs: the scores, whitened by the trust region and clipped.
  Matrix features(const Matrix& of_scores) const {
    Matrix white = region_.whitened(of_scores);
    for (double& value : std::span(white.data(), white.values().size()))
      value = std::fmin(std::fmax(value, -tuning::furthest_sds), tuning::furthest_sds);
    return white;
  }

  std::vector<double> wall(const Matrix& points) const {
    return region_.wall(cube_.scores(points));
  }

  /// The negative log-likelihood, allowing for the chance that a run fails and gives no data.
  std::vector<double> misfits(const Matrix& points) const {
    if (!likelihood_ || points.empty()) return std::vector<double>(points.rows());
    const Matrix placed = cube_.scores(points);
    std::vector<double> values = likelihood_->misfits(features(placed));
    if (!failures_) return values;
    const std::vector<double> chances =
        failures_->chances(cube_.unit_points(cube_.feasible(points)), Host());
    for (std::size_t i = 0, next = 0; i < values.size(); ++i) {
      if (!std::isnan(placed(i, 0))) values[i] -= std::log(std::fmax(1 - chances[next++], 1e-12));
    }
    return values;
  }

  /// The peak of the posterior's density. The draws compete for it in differential evolution (Storn
  /// and Price 1997), which needs no slopes, as a network's likelihood and a discrete input lack.
  Matrix densest(const Matrix& draws) const {
    constexpr std::size_t rivals = 64, generations = 40;
    const auto energies = [&](const Matrix& points) {
      std::vector<double> values = energies_at(points);
      const Matrix units = cube_.unit_points(points);
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] -= cube_.space().log_prior(units.row(i));
      return values;
    };
    Matrix best = draws.select(indices_of_lowest(energies(draws), rivals));
    std::vector<double> values = energies(best);
    Random random(start_.study.seed(start_.key() + " best fit"));
    for (std::size_t generation = 0; generation < generations; ++generation) {
      const auto leader = best.row(order_of(values)[0]);
      Matrix tried = best;
      for (std::size_t i = 0; i < tried.rows(); ++i) {
        const auto one = best.row(random.below(best.rows()));
        const auto other = best.row(random.below(best.rows()));
        for (std::size_t k = 0; k < tried.columns(); ++k)
          tried(i, k) =
              std::clamp((tried(i, k) + leader[k] + one[k] - other[k]) / 2, 1e-9, 1 - 1e-9);
      }
      const std::vector<double> found = energies(tried);
      for (std::size_t i = 0; i < found.size(); ++i) {
        if (!(found[i] < values[i])) continue;
        values[i] = found[i];
        std::ranges::copy(tried.row(i), best.row(i).begin());
      }
    }
    return best.slice(order_of(values)[0], 1);
  }

  void judge(PosteriorRound& round, Random& random) const {
    const Matrix drawn = cube_.scores(round.draws());
    const std::vector<double> distances = region_.distances(drawn);
    RoundReport& report = round.report;
    report.share_outside = static_cast<double>(std::ranges::count_if(
                               distances, [](double distance) { return distance > 1; })) /
                           static_cast<double>(distances.size());
    if (!likelihood_ || likelihood_->stand_ins().empty()) return;
    report.weights = likelihood_->named_weights();
    const Matrix some = drawn.slice(0, std::min(drawn.rows(), tuning::judged_draws));
    compare_folds(likelihood_->by_fold(features(some)), some, report);
    round.answer.posterior.calibration = check_calibration(
        likelihood_->stand_ins(), likelihood_->weights(), scores_, cube_.space(), random);
    report.runs_within = points_within(drawn, scores_, cube_.space());
    std::vector<std::size_t> near =
        ScoreEllipsoid(drawn, cube_.space(), 0.95).rows_within(scores_, tuning::least_compared);
    if (auto rare = rare_counts(seen_.select(near), seen_.row(scores_.rows()), targets_);
        !rare.empty())
      report.rare_counts = std::move(rare);
    std::ranges::sort(near);
    near.resize(std::min(near.size(), tuning::most_compared));
    round.answer.fit =
        agreement_with(data_.examples.data.values.select(near), data_.examples.observed, targets_);
  }

  RoundStart start_;
  const PriorCube& cube_;
  std::vector<Target> targets_;
  ScoreEllipsoid region_;
  Matrix scores_;  ///< of the runs that were fitted
  Matrix seen_;    ///< a data set for each of them, and then the real one
  ScaledData data_;
  std::optional<LearnedLikelihood> likelihood_;
  std::optional<FailureMap> failures_;
};

}  // namespace

std::unique_ptr<RoundFit> learn_likelihood(const RoundStart& start, const CompleteRuns& complete) {
  return std::make_unique<LearnedFit>(start, complete,
                                      Random(start.study.seed(start.key() + " fit")));
}

}  // namespace winnow::posterior
