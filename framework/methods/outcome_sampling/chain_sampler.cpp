#include <fmt/format.h>

#include "methods/outcome_sampling/proposal_density.hpp"
#include "methods/outcome_sampling/result.hpp"
#include "methods/outcome_sampling/samplers.hpp"
#include "numerics/sampling/chains.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/host/proposers.hpp"

namespace winnow::outcome_sampling {
namespace {

constexpr const char* density_key = "density";

/// The method of Leigh and Bryant (2015) for one event: the outcome, or its complement. Resuming
/// replays it from the start, which costs little, since the store has the runs.
class Chains {
 public:
  Chains(const OutcomeRunner& runner, const ChainSettings& settings, bool complement,
         std::size_t budget)
      : runner_(runner),
        study_(runner.study()),
        settings_(settings),
        complement_(complement),
        budget_(budget) {
    const Matrix starts = search();
    if (!starts.empty()) walk(starts);
    // If the budget left no runs for the chains, their starting points stand in for their steps.
    if (steps_.empty() && !starts.empty()) steps_.push_back(starts);
    if (!steps_.empty()) fit_density();

    Random random(study_.seed(name("importance")));
    sample(name("importance"),
           runner_.draw(budget_ - seen.size(), density ? &*density : nullptr,
                        tuning::importance_density_share, random),
           1);
  }

  /// Returns evenly spaced steps of all chains, about `count` points at most.
  Matrix thinned(std::size_t count) const {
    Matrix points(0, runner_.space().dimension());
    const std::size_t stride =
        steps_.empty() ? 1 : (steps_.size() * steps_[0].rows() + count - 1) / count;
    for (std::size_t step = 0; step < steps_.size(); step += stride) points.add_rows(steps_[step]);
    return points;
  }

  NamedTable traces() const {
    NamedTable table{"traces", {"chain", "step"}, {}};
    for (const std::string& name : names_of(runner_.space().varied()))
      table.columns.push_back(name);
    for (std::size_t step = 0; step < steps_.size();
         step += (steps_.size() + tuning::most_traced_steps - 1) / tuning::most_traced_steps) {
      const Matrix states = runner_.space().from_unit(steps_[step]);
      for (std::size_t chain = 0; chain < states.rows(); ++chain) {
        std::vector row{static_cast<double>(chain + 1), static_cast<double>(step + 1)};
        row.insert(row.end(), states.row(chain).begin(), states.row(chain).end());
        table.values.add_row(row);
      }
    }
    return table;
  }

  ChainDiagnostics diagnostics() const {
    Mixing worst{1, std::numeric_limits<double>::infinity()};
    for (std::size_t k = 0; k < runner_.space().dimension(); ++k) {
      const Mixing one = mixing_of(trace_of(k));
      worst = {std::max(one.r_hat, worst.r_hat),
               std::min(one.effective_size, worst.effective_size)};
    }
    return {worst.r_hat, worst.effective_size, settings_.chains, steps_.size(),
            moves_ / proposals_};
  }

  /// The smallest effective size of any input's mean. It sets the standard error of the map.
  double effective_size_for_map() const {
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t k = 0; k < runner_.space().dimension(); ++k)
      least = std::min(effective_size_of_mean(trace_of(k)), least);
    return least;
  }

  /// The density for the map, with widths chosen from all centres. Widths chosen from a few are
  /// good enough for a proposal, but miss a weak effect.
  KernelDensity fine_density() const {
    if (!density)
      return {Matrix(1, runner_.space().dimension()),
              std::vector<double>(runner_.space().dimension(), 1)};
    const Matrix& centres = density->centres();
    return {centres, KernelDensity::choose_widths(centres, chains_of(centres), centres.rows())};
  }

  OutcomeRuns seen;
  ImportanceEstimator estimator;
  std::optional<KernelDensity> density;

 private:
  std::string name(const std::string& step) const {
    return (complement_ ? "complement " : "") + step;
  }

  /// One input's values, with a row per step and a column per chain.
  Matrix trace_of(std::size_t input) const {
    Matrix trace;
    for (const Matrix& states : steps_) trace.add_row(states.column(input));
    return trace;
  }

  OutcomeRuns run(const std::string& key, const std::string& label, const Matrix& points) {
    OutcomeRuns judged = runner_.run(key, label, [&] { return points; });
    judged.points = points;  // as they were before whole-number inputs were rounded
    for (std::size_t i = 0; complement_ && i < judged.size(); ++i) {
      if (!judged.missing[i]) judged.margins[i] = judged.held(i) ? 1 : 0;
    }
    seen.add(judged);
    return judged;
  }

  void sample(const std::string& key, const ProposalDraws& draws, double round_weight) {
    const ImportanceSample drawn = ImportanceSample::of(draws, runner_);
    estimator.add(drawn, run(key, key, draws.points), round_weight);
  }

  /// Searches for the outcome, and returns the chains' starting points. Successes that are
  /// resampled by their weights are already draws from the chains' target distribution.
  Matrix search() {
    Random random(study_.seed(name("search")));
    std::vector<double> weights;
    for (int round = 1;
         seen.successes().size() < tuning::enough_successes && 2 * seen.size() < budget_; ++round) {
      const auto proposal = seen.size() > 0 ? proposal_density(seen, random) : std::nullopt;
      const std::size_t count =
          std::clamp<std::size_t>(seen.size() / tuning::search_round_divisor,
                                  std::min(tuning::least_search_runs, budget_ / 4), budget_ / 4);
      const ProposalDraws draws = runner_.draw(count, proposal ? &*proposal : nullptr,
                                               tuning::search_proposal_share, random);
      sample(name(fmt::format("search {}", round)), draws, 0);
      for (const double value : draws.densities) weights.push_back(1 / value);
    }
    std::vector<double> of_successes = elements_at(weights, seen.successes());
    if (of_successes.empty()) return {};

    const double cap = tuning::largest_start_weight * quantile_of(of_successes, 0.5);
    for (double& weight : of_successes) weight = std::min(weight, cap);
    return seen.points.select(seen.successes())
        .select(resample(of_successes, settings_.chains, random));
  }

  void walk(const Matrix& starts) {
    const PluginInstance acquisition =
        study_.experiment().instantiate(WINNOW_KIND_ACQUISITION, settings_.acquisition);
    tell(acquisition, {starts, Matrix(starts.rows(), 1, 1)});
    const std::size_t end =
        budget_ - std::max<std::size_t>(2, std::min(budget_ / tuning::importance_budget_divisor,
                                                    tuning::most_importance_runs));
    for (std::size_t step = 1; seen.size() + settings_.chains <= end; ++step) {
      const std::string key = name(fmt::format("step {}", step));
      Json notes = Json::object();
      const Matrix points = ask_for_points(acquisition, runner_.space(), settings_.chains,
                                           study_.seed(key), NoteTaker(notes));
      if (points.empty() || points.rows() > settings_.chains) break;
      if (const Json& noted = notes[WINNOW_NOTE_STATES]; noted.size() == starts.values().size())
        steps_.push_back(Matrix::copy_of(noted.get<std::vector<double>>().data(), starts.rows(),
                                         starts.columns()));
      Runs told{points, Matrix(points.rows(), 1)};
      for (const std::size_t i : run(key, name("chains"), points).successes())
        moves_ += told.outputs(i, 0) = 1;
      proposals_ += static_cast<double>(settings_.chains);
      tell(acquisition, told);
    }
  }

  std::vector<std::size_t> chains_of(const Matrix& centres) const {
    std::vector<std::size_t> chains = first_indices(centres.rows());
    for (std::size_t& chain : chains) chain %= settings_.chains;
    return chains;
  }

  void fit_density() {
    const Matrix centres = thinned(tuning::density_centres);
    density.emplace(centres, KernelDensity::choose_widths(centres, chains_of(centres)));
  }

  const OutcomeRunner& runner_;
  Study& study_;
  const ChainSettings& settings_;
  bool complement_;
  std::size_t budget_;
  std::vector<Matrix> steps_;  ///< each a row per chain
  double moves_ = 0, proposals_ = 0;
};

}  // namespace

OutcomeProbability sample_with_chains(const OutcomeRunner& runner, const ChainSettings& settings) {
  Study& study = runner.study();
  const std::size_t budget =
      settings.max_runs - (study.training_runs() - study.own_training_runs());
  const std::size_t for_complement =
      settings.complement ? budget / tuning::complement_budget_divisor : 0;
  const Chains chains(runner, settings, false, budget - for_complement);
  OutcomeProbability result = OutcomeProbability::of(runner, chains.estimator, chains.seen,
                                                     chains.thinned(tuning::most_samples));
  result.chains = chains.diagnostics();
  result.tables.push_back(chains.traces());
  if (for_complement > 0) {
    result.complement = ComplementCheck::of(
        chains.estimator.probability(),
        Chains(runner, settings, true, for_complement).estimator.probability(), true);
  }
  Writer writer;
  const KernelDensity density = chains.fine_density();
  writer.put(density.centres());
  writer.put(density.half_widths());
  writer.put(result.probability * runner.feasible_share());
  study.store().put(density_key, {{"effective_size", chains.effective_size_for_map()}},
                    writer.bytes());
  return result;
}

// P(outcome | inputs) = K(inputs) P(outcome) / prior(inputs).
Matrix chain_surface(const StoredStudy& study, const Matrix& points) {
  const std::string bytes = study.store().state(density_key);
  Reader reader(bytes);
  const KernelDensity density{reader.matrix(), reader.vector<double>()};
  const auto factor = reader.get<double>();
  const InputSpace& space = study.problem().space;
  const std::vector<double> densities =
      density.densities(space.by_prior().to_unit(space.from_unit(points)), study.host());
  Matrix chances(points.rows(), 2, std::nan(""));
  // A kernel density from n independent draws has the variance K ∫kernel² / n. For the biweight
  // kernel of half-width w that integral is 5 / (7 w).
  const Json effective_size = study.store().facts(density_key).value("effective_size", Json());
  double roughness = effective_size.is_number() ? 1 / effective_size.get<double>() : std::nan("");
  for (const double width : density.half_widths()) roughness *= std::max(1.0, 5 / (7 * width));
  for (std::size_t i = 0; i < densities.size(); ++i) {
    chances(i, 0) = std::min(1.0, factor * densities[i]);
    chances(i, 1) = factor * std::sqrt((densities[i] + roughness) * roughness);
  }
  return chances;
}

}  // namespace winnow::outcome_sampling
