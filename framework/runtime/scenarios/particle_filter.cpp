#include "runtime/scenarios/particle_filter.hpp"

#include <fmt/format.h>

#include "numerics/statistics/statistics.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/inference/likelihood.hpp"
#include "runtime/study/derived.hpp"
#include "runtime/study/reported_series.hpp"

namespace winnow::projection {
namespace {

/// Resampling loses ancestors, so it waits until only this share of the particles is effective.
constexpr double least_effective_share = 0.5;
/// The particles that are made again, to show that stored ones are of the present model.
constexpr std::size_t repeated_particles = 20;

double log_sum_of(std::span<const double> logs) {
  const double most = std::ranges::max(logs);
  return std::isfinite(most) ? most + std::log(sum_of(weights_from_logs(logs))) : -HUGE_VAL;
}

double effective_size_of(std::span<const double> logs) {
  return std::isfinite(std::ranges::max(logs)) ? effective_sample_size(weights_from_logs(logs)) : 0;
}

}  // namespace

ParticleCloud ParticleCloud::select(std::span<const std::size_t> chosen) const {
  return {runs.select(chosen),
          elements_at(log_weights, chosen),
          elements_at(log_likelihoods, chosen),
          elements_at(origins, chosen),
          seeds.select(chosen),
          survivals,
          log_mean_weight,
          failures,
          first_failure};
}

void ParticleCloud::warn_of_failures(Remarks& account) const {
  if (failures > 0)
    account.add(
        "lost particles", {},
        fmt::format("{} of the particles failed on their way, and count as runs that cannot "
                    "give the data. The first said: {}",
                    failures, first_failure));
}

ParticleFilter::ParticleFilter(LegRunner& model, const ModelFit& fit, std::uint64_t seed)
    : model_(model), fit_(fit), seed_(named_seed(seed, "particles")) {
  const OutputIndex index = model.problem().output_index();
  std::set<std::optional<std::size_t>> fitted;
  for (const Target& target : fit.problem.targets) fitted.insert(index.find(target.name));
  std::map<double, Step> by_time;
  for (const Target& target : model.problem().targets) {
    const double time = time_of(target, model.problem());
    Step& step = std::isinf(time) ? at_end_ : by_time.try_emplace(time, Step{time}).first->second;
    step.targets.push_back(target);
    if (fitted.contains(target.column))
      step.share_of_fit += 1 / static_cast<double>(fit.problem.targets.size());
    has_discrepancy_ |=
        fit.observations.discrepancy.papers || fit.observations.discrepancy_sd(target) > 0;
  }
  for (auto& [time, step] : by_time) steps_.push_back(std::move(step));
}

std::string ParticleFilter::fault() const {
  if (const std::string fault = model_.fault(); !fault.empty())
    return "the model says that its runs can stop and go on, but " + fault + ".";
  if (model_.problem().targets.size() < fit_.problem.targets.size())
    return "the runs lack an output that was fitted.";
  if (steps_.empty()) return "no observation has a time.";
  return fault_of_exact(model_.problem().targets, fit_.observations);
}

std::vector<std::uint64_t> ParticleFilter::seeds_for(std::size_t count, std::size_t step) const {
  std::vector<std::uint64_t> seeds(count);
  for (std::size_t i = 0; i < count; ++i) seeds[i] = run_seed(mix(seed_, step), 0, i);
  return seeds;
}

ParticleCloud ParticleFilter::start(const Matrix& inputs, std::size_t count,
                                    std::vector<double> log_divisors) {
  log_divisors_ = std::move(log_divisors);
  std::vector<std::size_t> origins = first_indices(count);
  for (std::size_t& origin : origins) origin %= inputs.rows();
  return {model_.unstarted(inputs.select(origins), seeds_for(count, 0)), std::vector<double>(count),
          std::vector<double>(count), origins, Matrix(count, 0)};
}

ParticleCloud ParticleFilter::resampled(const ParticleCloud& particles) const {
  const std::size_t count = particles.origins.size();
  if (effective_size_of(particles.log_weights) >=
      least_effective_share * static_cast<double>(count))
    return particles;
  Random random(mix(named_seed(seed_, "resampling"), particles.steps()));
  ParticleCloud copies =
      particles.select(resample(weights_from_logs(particles.log_weights), count, random));
  std::ranges::fill(copies.log_weights, 0);
  return copies;
}

void ParticleFilter::weigh(ParticleCloud& particles, Stage& stage, const Step& step) const {
  const Problem& problem = model_.problem();
  // A discrepancy is correlated along a series, so the earlier observations have a part in it.
  std::vector<Target> targets = step.targets;
  for (std::size_t s = 0; s < particles.steps() && has_discrepancy_; ++s)
    targets.insert(targets.end(), steps_[s].targets.begin(), steps_[s].targets.end());
  std::vector<std::size_t> columns;
  columns.reserve(targets.size());
  for (const Target& target : targets) columns.push_back(target.column);
  if (std::ranges::any_of(columns, [&](auto j) { return problem.outputs[j].is_worked_out(); })) {
    fill_reported(stage, problem);
    fill_derived(stage, problem);
  }
  const std::vector<double> logs = fit_.observations.log_likelihoods(
      targets, {problem.space.unit_points_of(stage.inputs), stage.outputs.select_columns(columns)});

  const double sum_before = log_sum_of(particles.log_weights);
  const double size_before = effective_size_of(particles.log_weights);
  for (std::size_t i = 0; i < logs.size(); ++i) {
    double& weight = particles.log_weights[i];
    const bool has_failed = stage.runs[i].status != RunStatus::ok;
    if (has_failed && std::isfinite(weight) && particles.failures++ == 0)
      particles.first_failure = stage.runs[i].message;
    weight += logs[i] - particles.log_likelihoods[i];
    if (!log_divisors_.empty()) weight -= step.share_of_fit * log_divisors_[particles.origins[i]];
    if (has_failed || !std::isfinite(weight)) weight = -HUGE_VAL;
    if (has_discrepancy_) particles.log_likelihoods[i] = logs[i];
  }
  particles.log_mean_weight += log_sum_of(particles.log_weights) - sum_before;
  particles.survivals.push_back(effective_size_of(particles.log_weights) / size_before);
}

ParticleCloud ParticleFilter::after_next_step(const ParticleCloud& before) {
  ParticleCloud particles = resampled(before);
  const std::size_t step = particles.steps();
  const std::vector<std::uint64_t> seeds = seeds_for(particles.origins.size(), step);
  Matrix lineages(seeds.size(), step + 1);
  for (std::size_t i = 0; i < seeds.size(); ++i)
    *std::ranges::copy(particles.seeds.row(i), lineages.row(i).begin()).out =
        static_cast<double>(seeds[i]);
  particles.seeds = std::move(lineages);
  particles.runs.reseed(seeds);
  model_.advance(particles.runs, steps_[step].time);
  weigh(particles, particles.runs.stage, steps_[step]);
  return particles;
}

ParticleCloud ParticleFilter::finished(ParticleCloud particles) {
  if (particles.all_lost()) return particles;
  particles = resampled(particles);
  particles.runs.reseed(seeds_for(particles.origins.size(), steps_.size()));
  if (at_end_.targets.empty()) return particles;
  StoppedRuns ended = particles.runs;
  model_.advance(ended, HUGE_VAL);
  weigh(particles, ended.stage, at_end_);
  return particles;
}

double ParticleFilter::log_likelihood(const Matrix& inputs, std::size_t count, Remarks& account) {
  ParticleCloud particles = start(inputs, count);
  while (!has_ended(particles)) particles = after_next_step(particles);
  particles = finished(std::move(particles));
  particles.warn_of_failures(account);
  double sum = particles.log_mean_weight;
  for (const Target& target : model_.problem().targets) sum += log_likelihood_constant(target);
  return sum;
}

bool ParticleFilter::repeats(const ParticleCloud& particles) {
  Random random(seed_);
  const ParticleCloud sample = particles.select(
      resample(weights_from_logs(particles.log_weights), repeated_particles, random));
  StoppedRuns runs = model_.unstarted(sample.runs.stage.inputs, seeds_for(repeated_particles, 0));
  for (std::size_t step = 0; step < sample.steps(); ++step) {
    const std::vector<double> seeds = sample.seeds.column(step);
    runs.reseed(std::vector<std::uint64_t>(seeds.begin(), seeds.end()));
    model_.advance(runs, steps_[step].time);
  }
  Stage stored = sample.runs.stage;
  rearrange(stored, sample.runs.columns, model_.problem().output_index());
  const std::vector<std::size_t> own = own_columns(model_.problem());
  return same_outputs(runs.stage.outputs.select_columns(own).values(),
                      stored.outputs.select_columns(own).values()) &&
         std::ranges::equal(
             runs.states, sample.runs.states,
             [](const RunState& one, const RunState& other) { return *one == *other; });
}

}  // namespace winnow::projection
