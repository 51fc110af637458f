#include "methods/posterior/emulated/emulated_round.hpp"

#include "methods/posterior/emulated/best_fit_agreement.hpp"
#include "methods/posterior/emulated/doubtful_draws.hpp"
#include "methods/posterior/emulated/evidence.hpp"
#include "methods/posterior/emulated/noise_shape.hpp"
#include "methods/posterior/emulated/ridge_sampler.hpp"
#include "methods/posterior/emulated/tempered_draws.hpp"
#include "methods/posterior/sharpness.hpp"
#include "methods/posterior/tuning.hpp"
#include "methods/posterior/uncalibrated.hpp"
#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/inference/populations.hpp"

namespace winnow::posterior {
namespace {

Mixing mixing_of_chains(const Matrix& points) {
  Populations populations;
  const std::size_t each = points.rows() / Populations::count;
  for (std::size_t p = 0; p < Populations::count; ++p)
    populations.members.at(p) = points.slice(p * each, each);
  return populations.mixing();
}

class EmulatedFit : public RoundFit {
 public:
  EmulatedFit(const RoundStart& start, const CompleteRuns& complete)
      : start_(start),
        cube_(start.cube),
        seed_(start.study.seed(start.key() + " emulator")),
        stated_(complete.problem.targets, start.setup.observations(), complete.runs,
                start.study.experiment().deterministic()),
        noise_(
            ReplicateNoise::of(complete.runs, stated_, start.study.experiment().deterministic())),
        runs_(
            WeightedRuns::of(complete.runs, complete.scores, Chart(cube_, false), stated_, noise_)),
        likelihood_(best_likelihood()) {}

  /// Whether it should be used. One that only guides the runs towards the data is `provisional`.
  bool suits_the_noise() {
    const HeldOutRuns& held = likelihood_.held_out();
    // What adds less than 1 to the data's χ² can have any shape.
    if (noise_.none || held.mean_ratio * static_cast<double>(stated_.targets().size()) < 1)
      return true;
    const double noise = noise_.ratio.value_or(HUGE_VAL);
    Random random(seed_);
    // The densities have a simpler mean than the emulator that has just lost to this one.
    if (has_many_noisy_inputs() && needs_many_runs(likelihood_.emulator())) {
      provisional_ = !scatters_normally(likelihood_, random);
      return true;
    }
    if ((noise < 1 || held.rows.size() >= tuning::least_runs_for_normality) &&
        scatters_normally(likelihood_, random))
      return true;
    provisional_ =
        noise < tuning::modest_noise && held.mean_ratio > tuning::error_over_noise * noise;
    return provisional_;
  }

  NoisePattern noise_pattern() const {
    Random random(mix(seed_, 1));
    return {likelihood_, random};
  }

  void allow_for_failures() {
    likelihood_.allow_for(FailureMap::learn(start_.study, start_.key() + " failures"));
  }

  /// Returns false if no point is possible under the emulator.
  bool find_peaks() {
    Random random(start_.study.seed(start_.key() + " peaks"));
    peaks_ = Peaks::of(likelihood_, hints(), start_.study.host(), random);
    if (peaks_.optima.empty()) return false;
    is_tempered_ =
        has_many_noisy_inputs() && draw_from_peaks(likelihood_, peaks_, 1, tuning::working_chains,
                                                   false, start_.study.host(), random)
                                           .jumps < tuning::least_jumps;
    return true;
  }

  PosteriorRound draw(std::size_t population, bool is_final) const override {
    const Host host = start_.study.host();
    Random random(start_.study.seed(start_.key() + " draws"));
    const std::size_t working =
        std::max(tuning::working_chains, is_final ? 0 : Populations::count * population);
    const std::size_t chains =
        is_final ? std::max(tuning::final_chains, Populations::count * population) : working;
    auto [ends, broad] =
        is_tempered_
            ? draw_by_tempering(likelihood_, chains, is_final, host, random)
            : std::pair(draw_from_peaks(likelihood_, peaks_, 1, chains, is_final, host, random),
                        Matrix());
    const Energies energies = [&](const Matrix& points) {
      return likelihood_.energies(points, host, outlook());
    };
    const Matrix draws = with_priors_kept(ends.draws, cube_, energies, 1, random);
    const Matrix judged =
        draws.slice(0, std::min(draws.rows(), std::max(working, tuning::judged_draws)));
    const Misfits misfits = likelihood_.at(judged, false);
    Matrix claims(judged.rows(), 2);
    std::vector<double> unsure;
    for (std::size_t i = 0; i < judged.rows(); ++i) {
      claims(i, 0) = misfits.deviance(i);
      claims(i, 1) = misfits.energy(i);
      // Once the emulator cannot tell whether a draw fits, it hardly matters by how much.
      unsure.push_back(
          square(std::min(misfits.uncertainty[i], 4 * tuning::unresolved_uncertainty)));
    }
    const double uncertainty = std::sqrt(mean_of(unsure));
    const bool is_noise_limited = !noise_.none && uncertainty < tuning::unresolved_uncertainty;
    const double power =
        is_noise_limited && broad.empty() ? tuning::noisy_broad_power : tuning::broad_power;
    if (broad.empty())
      broad = draw_from_peaks(likelihood_, peaks_, power, working, false, host, random).draws;
    PosteriorRound round =
        start_.round_of(draws, with_priors_kept(broad, cube_, energies, power, random),
                        energies(draws), mixing_of_chains(ends.states));
    const Matrix peak_leads = peaks_.leads(likelihood_.chart(), stated_.targets().size());
    auto [leads, unresolved_share] = UnresolvedDraws::of(likelihood_, draws);
    leads.add_rows(peak_leads);
    if (is_tempered_ && !is_final) leads.add_rows(hopeful_leads(likelihood_, chains, host, random));
    RoundReport& report = round.report;
    report.runs_fitted = runs_.runs.size();
    report.weights.emplace_back(likelihood_.emulator().name(), 1);
    report.emulation = {.noise_free = noise_.none,
                        .provisional = provisional_,
                        .uncertainty = uncertainty,
                        .leads = peak_leads.rows(),
                        .memory = ends.memory,
                        .failing_share = failing_share(likelihood_, judged, host),
                        .unresolved_share = unresolved_share};
    round.tables.push_back({"leads", names_of(cube_.space().varied()), leads});

    const Matrix best = densest_point(likelihood_, likeliest_points(round));
    round.answer.best_fit = start_.inputs_at(best);
    round.answer.fit = best_fit_agreement(likelihood_, best, mean_of(claims.column(0)), random);
    if (noise_.none) {
      round.tables.push_back({"claims", {"deviance", "energy"}, claims});
      judge_held_out(best, claims, round);
      if (is_final) add_evidence(draws, report.emulation->held_out_error, round);
    } else {
      report.runs_within = points_within(cube_.scores(draws), runs_.scores, cube_.space());
      const HeldOutRuns& held = likelihood_.held_out();
      report.emulation->width_error = held.mean_ratio / (1 + held.mean_ratio) /
                                      std::sqrt(2 * static_cast<double>(held.rows.size()));
      if (is_final) add_evidence(draws, judge_folds(judged, report), round);
    }
    if (likelihood_.failures())
      round.answer.failures = likelihood_.failures()->conclude(start_.study.store());
    return round;
  }

 private:
  /// With or without logs of the inputs, whichever predicts the held-out runs better. An emulator
  /// that needs many runs finds such a scale by itself.
  EmulatedLikelihood likelihood_by(const PluginInstance& emulator) const {
    const bool tries_logs = Chart::offers_logs(cube_) && !needs_many_runs(emulator);
    std::array<std::optional<EmulatedLikelihood>, 2> tried;
    start_.study.host().parallel_for(tries_logs ? 2 : 1, [&](std::size_t with_logs) {
      tried.at(with_logs).emplace(emulator, Chart(cube_, with_logs == 1), stated_, runs_, seed_);
    });
    const auto error = [](const auto& one) { return one ? one->held_out().ratio : HUGE_VAL; };
    return std::move(tried.at(error(tried[1]) < error(tried[0]) ? 1 : 0)).value();
  }

  /// A rival that has won keeps its place, since it gains more from further runs.
  EmulatedLikelihood best_likelihood() const {
    start_.study.progress().begin(start_.key() + ": emulating the outputs");
    const std::optional<PluginInstance>& rival = start_.setup.rival;
    if (rival && has_many_noisy_inputs() &&
        (start_.setup.handed_emulator == rival->name() ||
         (start_.before != nullptr && start_.before->report.used(rival->name()))))
      return likelihood_by(*rival);
    EmulatedLikelihood first = likelihood_by(start_.setup.emulator.value());
    const HeldOutRuns& held = first.held_out();
    const bool misfits =
        held.ratio > tuning::error_over_noise * noise_.ratio.value_or(0) ||
        held.misfit_share - held.misfit_share_error > tuning::misfit_share_for_rival;
    if (!rival || !has_many_noisy_inputs() || !misfits ||
        static_cast<double>(runs_.runs.size()) < rival->trait(WINNOW_TRAIT_LEAST_POINTS))
      return first;
    EmulatedLikelihood second = likelihood_by(*rival);
    return second.held_out().ratio < held.ratio ? std::move(second) : std::move(first);
  }

  bool has_many_noisy_inputs() const {
    return !noise_.none && cube_.space().dimension() >= tuning::many_inputs;
  }

  Outlook outlook() const { return is_tempered_ ? Outlook::sober : Outlook::hopeful; }

  /// The best runs, and good runs that are far apart, in the prior's cube.
  Matrix hints() const {
    const std::size_t count = tuning::climbs(cube_.space().dimension()) / 3;
    const std::vector<double> energies =
        stated_.of_outputs(runs_.runs.outputs, runs_.reference).energies();
    const Matrix best = runs_.scores.select(indices_of_lowest(energies, (count + 3) / 4));
    const Matrix good = runs_.scores.select(indices_of_lowest(energies, 3 * energies.size() / 4));
    Matrix scores = best;
    scores.add_rows(
        good.select(spread_rows(good, std::min(good.rows(), count - best.rows()), best)));
    return cube_.points_with_scores(scores);
  }

  /// The best draw, and the optima that might be denser.
  Matrix likeliest_points(const PosteriorRound& round) const {
    constexpr std::size_t most_optima = 4;
    std::vector<Peak> optima = peaks_.optima;
    std::ranges::stable_sort(optima, {}, &Peak::energy);
    Matrix places;
    for (std::size_t i = 0; i < std::min(optima.size(), most_optima); ++i)
      places.add_row(optima[i].place);
    Matrix points = likelihood_.chart().cube_points(places);
    points.add_row(round.draws().row(order_of(round.log_likelihoods()).back()));
    return points;
  }

  /// Compares the log-likelihood of each held-out run within the posterior with the one predicted.
  void judge_held_out(const Matrix& best, const Matrix& claims, PosteriorRound& round) const {
    const HeldOutRuns& held = likelihood_.held_out();
    const Matrix point = cube_.unit_points(best);
    const Misfits exact = stated_.of_outputs(runs_.runs.outputs.select(held.rows), point);
    const Misfits predicted = likelihood_.of_predictions(held.prediction, point);
    const double worst = std::ranges::max(claims.column(1));
    std::vector<CheckedRun> checked;
    for (std::size_t i = 0; i < exact.size(); ++i) {
      if (std::min(exact.energy(i), predicted.energy(i)) <= worst)
        checked.push_back(
            {exact.deviance(i), predicted.deviance(i), exact.energy(i) - predicted.energy(i)});
    }
    round.report.runs_within = checked.size();
    if (checked.empty()) return;
    round.answer.posterior.sharpness = sharpness_of(checked);
    round.report.emulation->held_out_error = usual_log_error(checked);
  }

  /// `emulator_error` is the sd of the emulator's error in the log-likelihood.
  void add_evidence(const Matrix& draws, double emulator_error, PosteriorRound& round) const {
    const Problem& problem = start_.study.problem();
    const ObservationModel model = start_.setup.observations();
    const auto is_exact = [&](const Target& target) { return model.is_exact(target); };
    const auto is_pooled = [](const ReportedSeries& series) { return !series.pool.empty(); };
    if (!start_.setup.handed_over_at.empty() || std::ranges::any_of(problem.targets, is_exact) ||
        std::ranges::any_of(problem.reported, is_pooled) ||
        !std::ranges::all_of(problem.space.varied(), &InputRange::calibrated))
      return;
    Random random(start_.study.seed(start_.key() + " evidence"));
    std::optional<LogEvidence>& evidence = round.answer.posterior.evidence =
        evidence_from(likelihood_, outlook(), draws, start_.study.host(), random);
    if (evidence) evidence->se = std::hypot(evidence->se, emulator_error);
  }

  /// Returns the jackknife's standard error of the mean log-likelihood.
  double judge_folds(const Matrix& draws, RoundReport& report) const {
    Matrix logs(tuning::folds, draws.rows());
    start_.study.host().parallel_for(tuning::folds, [&](std::size_t fold) {
      const EmulatedLikelihood part(likelihood_.emulator(), likelihood_.chart(), stated_,
                                    runs_.select(runs_.fold(fold, true)), mix(seed_, fold));
      std::ranges::transform(part.energies(draws, Host(), outlook()), logs.row(fold).begin(),
                             std::negate());
    });
    compare_folds(logs, cube_.scores(draws), report);
    std::vector<double> means(tuning::folds);
    for (std::size_t fold = 0; fold < means.size(); ++fold) means[fold] = mean_of(logs.row(fold));
    return (tuning::folds - 1) * std::sqrt(variance_of(means) / tuning::folds);
  }

  RoundStart start_;
  const PriorCube& cube_;
  std::uint64_t seed_;
  StatedLikelihood stated_;
  ReplicateNoise noise_;
  WeightedRuns runs_;
  EmulatedLikelihood likelihood_;
  Peaks peaks_;
  bool provisional_ = false;
  bool is_tempered_ = false;  ///< since chains cannot jump between the posterior's parts
};

}  // namespace

std::unique_ptr<RoundFit> emulate_outputs(const RoundStart& start, const CompleteRuns& complete,
                                          NoisePattern& pattern) {
  if (!start.setup.emulator || complete.runs.size() < tuning::least_emulated_runs) return nullptr;
  auto fit = std::make_unique<EmulatedFit>(start, complete);
  pattern = fit->noise_pattern();
  if (!fit->suits_the_noise()) return nullptr;
  fit->allow_for_failures();
  return fit->find_peaks() ? std::move(fit) : nullptr;
}

}  // namespace winnow::posterior
