#include "methods/history_matching/conclusion/handed_posterior.hpp"

#include "methods/posterior/round_loop.hpp"
#include "runtime/inference/model_fit.hpp"

namespace winnow::history_matching {
namespace {

posterior::PosteriorSetup setup_after(const MatchingSetup& setup, const Wave& last) {
  posterior::PosteriorSetup handed = setup.posterior.value();
  handed.handed_over_at = Wave::key(last.number);
  handed.handed_emulator = last.summary.emulator;
  if (setup.settings.discrepancy.papers) handed.fitted_sds = last.summary.discrepancy_sds();
  return handed;
}

}  // namespace

Matrix points_of_posterior(Study& study, const MatchingSetup& setup, const Wave& last,
                           std::size_t count) {
  return posterior::points_to_run(study, setup_after(setup, last), count);
}

PosteriorDraws hand_over(Study& study, const MatchingSetup& setup, const Wave& last) {
  const posterior::PosteriorResult result = posterior::run_rounds(study, setup_after(setup, last));
  const posterior::PosteriorAnswer& answer = result.answer.value();
  const FitDraws draws = FitDraws::from_tables(result.tables).value();
  return {
      .points = study.problem().space.unit_points_of(draws.posterior),
      .quality = {.sampler = result.rounds.back().emulation ? PosteriorSampler::emulated_outputs
                                                            : PosteriorSampler::learned_likelihood,
                  .effective_sample_size = answer.posterior.effective_sample_size,
                  .r_hat = answer.posterior.r_hat,
                  .doubts = answer.posterior.doubts},
      .log_likelihoods = draws.log_likelihoods.value(),
      .best_fit = answer.best_fit,
      .fit = answer.fit};
}

}  // namespace winnow::history_matching
