#include "methods/posterior/round.hpp"

#include "methods/posterior/agreement.hpp"
#include "methods/posterior/learned_likelihood.hpp"
#include "methods/posterior/tuning.hpp"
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

void compare_folds(const Matrix& logs, const Matrix& scores, RoundReport& report) {
  // The shift in a mean is linear only in small gaps of log density, so gaps are clipped to this.
  constexpr double largest_gap = 4;
  std::vector<double> shifts(scores.columns());
  for (std::size_t fold = 0; fold < logs.rows(); ++fold) {
    std::vector<double> gaps(logs.columns());
    for (std::size_t i = 0; i < gaps.size(); ++i) gaps[i] = logs(fold, i) - mean_of(logs.column(i));
    const double middle = quantile_of(gaps, 0.5);
    for (double& gap : gaps) gap = std::clamp(gap - middle, -largest_gap, largest_gap);
    report.fold_spread += variance_of(gaps) / static_cast<double>(logs.rows());
    for (std::size_t k = 0; k < shifts.size(); ++k) {
      const std::vector<double> values = scores.column(k);
      const double mean = mean_of(values);
      double covariance = 0;
      for (std::size_t i = 0; i < gaps.size(); ++i)
        covariance += gaps[i] * (values[i] - mean) / static_cast<double>(gaps.size());
      shifts[k] +=
          square(covariance) / (variance_of(values) + 1e-24) / static_cast<double>(logs.rows());
    }
  }
  report.fold_spread = std::sqrt(report.fold_spread);
  report.fold_shift = std::sqrt(std::ranges::max(shifts));
}

CompleteRuns complete_among(const Runs& all, Problem problem, const PriorCube& cube) {
  const Matrix scores = cube.scores_of_runs(all.inputs);
  const auto all_finite = [](std::span<const double> values) {
    return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
  };
  const std::vector<std::size_t> rows = indices_where(all.size(), [&](std::size_t i) {
    return all_finite(scores.row(i)) &&
           all_finite(all.outputs.row(i).first(problem.targets.size()));
  });
  return {all.select(rows), scores.select(rows), std::move(problem)};
}

}  // namespace

CompleteRuns CompleteRuns::of(const Study& study, const PriorCube& cube) {
  return complete_among(study.learning_runs(), study.problem(), cube);
}

CompleteRuns CompleteRuns::of_earlier_part(const Study& study, const PriorCube& cube) {
  Problem problem = study.problem();
  const std::vector<std::size_t> known = indices_where(problem.targets.size(), [&](std::size_t j) {
    return std::ranges::all_of(study.stages(), [&](const Stage& stage) {
      return stage.knows(problem.targets[j].column) && !stage.of_narrower_ranges;
    });
  });
  if (known.empty() || study.experiment().simulator() == nullptr) return {};
  problem.targets = elements_at(problem.targets, known);
  const Runs all = study.learning_runs();
  Runs part{all.inputs, Matrix(all.size(), known.size())};
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t j = 0; j < known.size(); ++j) part.outputs(i, j) = all.outputs(i, known[j]);
  }
  return complete_among(part, std::move(problem), cube);
}

ScoreEllipsoid PosteriorRound::next_region(const PriorCube& cube) const {
  return {cube.scores(broad_draws()), cube.space(), tuning::region_share, tuning::region_margin};
}

struct RoundFit::Parts {
  Study& study;
  const PriorCube& cube;
  std::size_t number;
  std::vector<Target> targets;
  ScoreEllipsoid region;
  Matrix scores{};  ///< of the runs that were fitted
  ScaledData data{};
  std::optional<LearnedLikelihood> likelihood{};
  std::optional<FailureMap> failures{};

  /// The densities' inputs: the scores, whitened by the trust region and clipped.
  Matrix features(const Matrix& of_scores) const {
    Matrix white = region.whitened(of_scores);
    for (double& value : std::span(white.data(), white.values().size()))
      value = std::fmin(std::fmax(value, -tuning::furthest_sds), tuning::furthest_sds);
    return white;
  }

  std::vector<double> wall(const Matrix& points) const {
    std::vector<double> values = region.distances(cube.scores(points));
    for (double& value : values)
      value = std::isnan(value) ? HUGE_VAL
                                : square(std::max(0.0, value - 1) / tuning::wall_softness) / 2;
    return values;
  }

  /// The negative log-likelihood, allowing for the chance that a run fails and gives no data.
  std::vector<double> misfits(const Matrix& points) const {
    if (!likelihood || points.empty()) return std::vector<double>(points.rows());
    const Matrix placed = cube.scores(points);
    std::vector<double> values = likelihood->misfits(features(placed));
    if (!failures) return values;
    const std::vector<double> chances =
        failures->chances(cube.unit_points(cube.feasible(points)), Host());
    for (std::size_t i = 0, next = 0; i < values.size(); ++i) {
      if (!std::isnan(placed(i, 0))) values[i] -= std::log(std::fmax(1 - chances[next++], 1e-12));
    }
    return values;
  }

  void judge(PosteriorRound& round, Random& random) const {
    const Matrix drawn = cube.scores(round.draws());
    const std::vector<double> distances = region.distances(drawn);
    RoundReport& report = round.report;
    report.share_outside = static_cast<double>(std::ranges::count_if(
                               distances, [](double distance) { return distance > 1; })) /
                           static_cast<double>(distances.size());
    if (!likelihood || likelihood->stand_ins().empty()) return;
    report.weights = likelihood->named_weights();
    const Matrix some = drawn.slice(0, std::min(drawn.rows(), tuning::judged_draws));
    compare_folds(likelihood->by_fold(features(some)), some, report);
    round.answer.posterior.calibration = check_calibration(
        likelihood->stand_ins(), likelihood->weights(), scores, cube.space(), random);
    const ScoreEllipsoid bulk(drawn, cube.space(), 0.95);
    report.runs_within = bulk.rows_within(scores, 0).size();
    std::vector<std::size_t> near = bulk.rows_within(scores, tuning::least_compared);
    std::ranges::sort(near);
    near.resize(std::min(near.size(), tuning::most_compared));
    round.answer.fit =
        agreement_with(data.examples.data.values.select(near), data.examples.observed, targets);
  }
};

RoundFit::RoundFit(Study& study, const PosteriorSetup& setup, const PriorCube& cube,
                   const PosteriorRound* before) {
  const std::size_t number = before != nullptr ? before->report.round + 1 : 1;
  const std::string key = PosteriorRound::key(number);
  Random random(study.seed(key + " fit"));
  const CompleteRuns complete =
      number == 1 && study.needs_first_design() && study.find(key) == nullptr
          ? CompleteRuns::of_earlier_part(study, cube)
          : CompleteRuns::of(study, cube);
  auto parts = std::make_unique<Parts>(
      Parts{study, cube, number, complete.problem.targets,
            before != nullptr ? before->next_region(cube)
                              : first_region(complete.scores, cube, study.host(), random)});
  std::vector<std::size_t> rows = parts->region.rows_within(complete.scores, tuning::round_runs);
  random.shuffle(rows);
  parts->scores = complete.scores.select(rows);
  if (rows.size() >= tuning::least_runs) {
    parts->failures = FailureMap::learn(study, key + " failures");
    study.progress().begin(key + ": learning the likelihood");
    const Matrix seen = ObservationModel{setup.settings.discrepancy}.simulate(
        parts->targets, complete.runs.select(rows), random);
    parts->data = ScaledData::of(parts->features(parts->scores), seen, complete.problem, random);
    parts->likelihood.emplace(setup.densities, parts->data, study.host());
  }
  parts_ = std::move(parts);
}

RoundFit::~RoundFit() = default;

std::size_t RoundFit::number() const { return parts_->number; }

PosteriorRound RoundFit::draw(std::size_t population, double effort) const {
  const Parts& fit = *parts_;
  const InputSpace& space = fit.cube.space();
  const Host host = fit.study.host();
  const std::string key = PosteriorRound::key(fit.number);
  fit.study.progress().begin(key + ": drawing");
  Random random(fit.study.seed(key + " draws"));

  const Evaluate wall = [&](const Matrix& points, double /*ceiling*/) { return fit.wall(points); };
  const Evaluate misfit = [&](const Matrix& points, double /*ceiling*/) {
    return fit.misfits(points);
  };
  const auto within_wall = [&](Random& own) -> Matrix {
    return Tempering(fit.cube.draw(population, host, own), Tempering::flat, wall, host)
        .advance(1, 1, own);
  };
  const auto [broad, drawn] =
      temper_populations({within_wall, wall, misfit, effort, tuning::broad_power}, host, random);

  PosteriorRound round{{.round = fit.number,
                        .runs = fit.study.training_runs() * fit.study.problem().runs_per_set() +
                                fit.study.data_runs(),
                        .runs_fitted = fit.scores.rows()}};
  round.tables = {{"posterior", names_of(space.varied()), drawn.shuffled(random)},
                  {"broad", names_of(space.varied()), broad.shuffled(random)}};
  const Mixing mixing = drawn.mixing();
  round.answer.posterior = {.effective_sample_size = mixing.effective_size, .r_hat = mixing.r_hat};
  fit.judge(round, random);
  const Matrix units = fit.cube.unit_points(round.draws());
  std::vector<double> misfits = fit.misfits(round.draws());
  std::vector<double> logs = fit.wall(round.draws());
  for (std::size_t i = 0; i < misfits.size(); ++i) {
    logs[i] = -logs[i] - misfits[i];
    misfits[i] -= space.log_prior(units.row(i));
  }
  round.tables.push_back(
      {"posterior_likelihood", {"log_likelihood"}, Matrix::copy_of(logs.data(), logs.size(), 1)});
  round.answer.inputs = input_ranges(space, units, units);
  round.answer.best_fit = best_fit_among(space, units, misfits);
  if (fit.failures) round.answer.failures = fit.failures->conclude(fit.study.store());
  return round;
}

}  // namespace winnow::posterior
