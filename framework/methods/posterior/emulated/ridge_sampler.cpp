#include "methods/posterior/emulated/ridge_sampler.hpp"

#include "methods/posterior/emulated/even_sample.hpp"
#include "methods/posterior/tuning.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/sampling/mcmc_kernel.hpp"
#include "numerics/sampling/proposal_mixture.hpp"
#include "numerics/sampling/spread.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

/// Each coordinate of the chains, and then their misfit with its wild tail cut off.
Eigen::ArrayXXd chain_states(const Particles& chains) {
  Eigen::ArrayXXd states(chains.size(), chains.points.columns() + 1);
  states.leftCols(states.cols() - 1) = to_eigen(chains.points);
  states.rightCols(1) = to_eigen(chains.values).array().min(quantile_of(chains.values, 0.99));
  return states;
}

double largest_correlation(const Eigen::ArrayXXd& then, const Eigen::ArrayXXd& now) {
  const Eigen::ArrayXXd one = then.rowwise() - then.colwise().mean();
  const Eigen::ArrayXXd other = now.rowwise() - now.colwise().mean();
  return ((one * other).colwise().sum() /
          ((one.square().colwise().sum() * other.square().colwise().sum()).sqrt() + 1e-100))
      .maxCoeff();
}

/// Whether any mean or variance has changed by more than chance.
bool has_drifted(const Eigen::ArrayXXd& then, const Eigen::ArrayXXd& now) {
  constexpr double standard_errors = 4;
  const Eigen::ArrayXXd one = then.rowwise() - now.colwise().mean();
  const Eigen::ArrayXXd other = now.rowwise() - now.colwise().mean();
  const auto is_clear = [&](const Eigen::ArrayXXd& changes) {
    return (changes.colwise().sum().abs() >
            standard_errors * changes.square().colwise().sum().sqrt() + 1e-100)
        .any();
  };
  return is_clear(other - one) || is_clear(other.square() - one.square());
}

/// Normals about these peaks, for the likelihood raised to `power`.
ProposalMixture mixture_about(const std::vector<Peak>& peaks, double power) {
  // Light peaks get more than their share, so that points which start on one can leave it.
  constexpr double flattening = 0.6;
  ProposalMixture mixture;
  for (const Peak& peak : peaks) {
    // The prior's part of the precision, which is about 1, is not tempered.
    MatrixXd precision = power * to_eigen(peak.precision);
    precision.diagonal().array() += 1 - power;
    mixture.add_normal(peak.place, std::move(precision),
                       std::exp(flattening * power * (peak.log_mass - peaks[0].log_mass)) + 1e-9);
  }
  return mixture;
}

class RidgeSampler {
 public:
  RidgeSampler(const EmulatedLikelihood& likelihood, const Peaks& peaks, double power,
               const Host& host)
      : host_(host),
        chart_(likelihood.chart()),
        charts_{Chart(chart_.cube(), false)},
        evaluate_([&likelihood, power, host](const Matrix& points, double /*ceiling*/) {
          std::vector<double> values = likelihood.energies(points, host);
          for (double& value : values) value *= power;
          return values;
        }),
        kernel_(evaluate_, host, McmcKernel::no_mixtures) {
    if (Chart::offers_logs(chart_.cube())) charts_.emplace_back(chart_.cube(), true);
    // An end lies below its peak by about half the number of inputs.
    const double lightest =
        peaks.optima[0].log_mass - tuning::widest_deviance(chart_.dimension()) / power;
    for (const Peak& peak : peaks.optima) {
      if (peak.log_mass > peaks.optima[0].log_mass - 2 * tuning::weighty_log_mass / power)
        pieces_.push_back(peak);
    }
    starts_ = pieces_;
    for (const Peak& end : peaks.ends) {
      if (end.log_mass < lightest) continue;
      starts_.push_back(end);
      if (std::ranges::none_of(pieces_,
                               [&](const Peak& known) { return known.covers(end, chart_); }))
        pieces_.push_back(end);
    }
    about_peaks_ = mixture_about(pieces_, power);
  }

  ChainEnds draw(std::size_t count, bool is_final, Random& random) {
    start(count, random);
    const auto [memory, cycles_to_forget] =
        settle(is_final ? tuning::final_cycles : tuning::working_cycles, random);
    ChainEnds ends{chains_.points, chains_.points, memory,
                   std::max(peak_moves_[0].accepted, ridge_moves_[0].accepted)};
    if (!is_final || count > tuning::most_chains_evened) return ends;
    for (std::size_t state = 1; state < tuning::states_per_chain; ++state) {
      for (std::size_t cycle = 0; cycle < std::min(cycles_to_forget, tuning::working_cycles);
           ++cycle)
        move_all(random);
      ends.draws.add_rows(chains_.points);
    }
    ends.draws = even_sample(ends.draws, count, random);
    return ends;
  }

 private:
  /// A kind of move. One that is seldom accepted is tried only now and then.
  struct MoveTuning {
    double step;
    double accepted = 1;

    bool is_due(std::size_t cycle) const { return accepted > 0.04 || cycle % 4 == 0; }
    void learn(double share) {
      accepted = share;
      if (step < 1) step = std::clamp(step * std::exp(2 * (share - 0.35)), 1e-4, 0.95);
    }
  };

  bool is_near_normal() const { return peak_moves_[0].accepted >= 0.5; }

  /// Returns the chains' memory, and the cycles since they last forgot.
  std::pair<double, std::size_t> settle(std::size_t most_cycles, Random& random) {
    const double forgotten =
        tuning::forgotten_correlation + 3 / std::sqrt(static_cast<double>(chains_.size()));
    Eigen::ArrayXXd then = chain_states(chains_);
    std::size_t cycle_then = 0;
    double memory = 1;
    while (cycle_ < most_cycles) {
      move_all(random);
      const Eigen::ArrayXXd now = chain_states(chains_);
      const double correlation = largest_correlation(then, now);
      if (cycle_then > 0) memory = std::min(memory, correlation);
      // Chains forget quickly while a thin tail is empty, so a curved posterior gets time to fill
      // it.
      const bool is_early = !is_near_normal() && cycle_ < tuning::least_curved_cycles;
      if (correlation > forgotten || is_early) continue;
      if (cycle_then > 0 && !has_drifted(then, now)) return {0, cycle_ - cycle_then};
      memory = 1;
      then = now;
      cycle_then = cycle_;
    }
    return {memory, most_cycles};
  }

  void start(std::size_t count, Random& random) {
    Matrix places;
    std::vector<double> logs;
    for (const Peak& peak : starts_) {
      places.add_row(peak.place);
      // The weights are flattened, since those of the ends vary by chance.
      logs.push_back(peak.log_mass / (2 + std::sqrt(static_cast<double>(chart_.dimension()))));
    }
    const Particles distinct{chart_.cube_points(places), evaluate_(chart_.cube_points(places), 0)};
    std::vector<std::size_t> rows = resample(weights_from_logs(logs), count, random);
    random.shuffle(rows);
    chains_ = distinct.select(rows);
    visited_.fill(distinct.points);
  }

  void move_all(Random& random) {
    for (MoveTuning& tuning : peak_moves_) {
      if (tuning.is_due(cycle_) && (tuning.step == 1 || !is_near_normal()))
        tuning.learn(sweep(chart_, about_peaks_, 0, chains_.size(), tuning.step, random));
    }
    move_by_halves(
        ridge_moves_, [](std::size_t /*half*/, const Matrix& guides) { return guides; }, random);
    // A thin tail holds too few chains to shape a proposal, but over time they map it.
    const auto all_over = [&](std::size_t half, const Matrix& guides) {
      Matrix& visited = visited_.at(half);
      visited.add_rows(guides);
      visited = Sites(visited).points;
      return visited = visited.select(
                 spread_rows(visited, std::min(tuning::most_guides, chains_.size()) / 2));
    };
    if (!is_near_normal()) move_by_halves(tail_moves_, all_over, random);
    ++cycle_;
    const double sweeps = std::max(peak_moves_[0].accepted, ridge_moves_[0].accepted) > 0.3 ? 1 : 3;
    kernel_.move(chains_, {.inverse_temperature = 1},
                 (sweeps + 0.5) / (10 + 2 * static_cast<double>(chart_.dimension())), random);
  }

  /// Moves each half of the chains by a mixture that is fitted to the other, as `choose` sees it.
  template <class Choose>
  void move_by_halves(std::array<MoveTuning, 2>& moves, const Choose& choose, Random& random) {
    const std::size_t half = chains_.size() / 2;
    const std::vector<std::size_t> due = indices_where(
        moves.size(), [&](std::size_t kind) { return moves.at(kind).is_due(cycle_); });
    std::array<double, 2> shares{};
    for (std::size_t moved = 0; moved < 2 && !due.empty(); ++moved) {
      const Matrix guides =
          chains_.points.slice((1 - moved) * half, std::min(half, tuning::most_guides));
      const auto [chart, mixture] = best_mixture(choose(moved, guides), random);
      if (mixture.empty()) return;
      for (const std::size_t kind : due)
        shares.at(kind) += sweep(*chart, mixture, moved * half, half + moved * (chains_.size() % 2),
                                 moves.at(kind).step, random) /
                           2;
    }
    for (const std::size_t kind : due) moves.at(kind).learn(shares.at(kind));
  }

  /// In the chart in which the guides are likeliest.
  std::pair<const Chart*, ProposalMixture> best_mixture(const Matrix& guides,
                                                        Random& random) const {
    const Matrix distinct = Sites(guides).points;
    std::pair<const Chart*, ProposalMixture> best{&chart_, {}};
    double likeliest = -HUGE_VAL;
    for (const Chart& chart : charts_) {
      const Matrix places = chart.places(distinct);
      ProposalMixture mixture = ProposalMixture::along(places, random, host_);
      if (mixture.empty()) break;
      double sum = charts_.size() > 1 ? sum_of(mixture.log_densities(places)) : 0;
      for (std::size_t i = 0; i < places.rows(); ++i) sum += chart.prior_energy(places.row(i));
      if (sum > std::exchange(likeliest, std::max(likeliest, sum)))
        best = {&chart, std::move(mixture)};
    }
    return best;
  }

  /// One Metropolis-Hastings step for each of these chains. Returns the share that moved.
  double sweep(const Chart& chart, const ProposalMixture& mixture, std::size_t first,
               std::size_t count, double step, Random& random) {
    const Matrix places = chart.places(chains_.points.slice(first, count));
    Matrix proposed = places;
    const std::vector<double> before = mixture.move(proposed, step, random);
    const std::vector<std::size_t> inside = indices_where(count, [&](std::size_t i) {
      return std::ranges::all_of(first_indices(chart.dimension()), [&](std::size_t k) {
        return proposed(i, k) >= chart.lowest(k) && proposed(i, k) <= chart.highest(k);
      });
    });
    proposed = proposed.select(inside);
    const std::vector<double> after = mixture.log_densities(proposed);
    const Matrix points = chart.cube_points(proposed);
    const std::vector<double> values = evaluate_(points, HUGE_VAL);
    double moved = 0;
    for (std::size_t p = 0; p < inside.size(); ++p) {
      const std::size_t i = inside[p];
      double& value = chains_.values[first + i];
      const double rise = values[p] + chart.prior_energy(proposed.row(p)) + after[p] -
                          (value + chart.prior_energy(places.row(i)) + before[i]);
      if (!(rise < random.exponential())) continue;
      value = values[p];
      std::ranges::copy(points.row(p), chains_.points.row(first + i).begin());
      ++moved;
    }
    return moved / static_cast<double>(count);
  }

  Host host_;
  const Chart& chart_;
  std::vector<Chart> charts_;
  Evaluate evaluate_;
  McmcKernel kernel_;
  std::vector<Peak> starts_, pieces_;
  ProposalMixture about_peaks_;
  /// For each mixture, new draws and then small steps.
  std::array<MoveTuning, 2> peak_moves_{{{1}, {0.3}}}, ridge_moves_{{{1}, {0.5}}},
      tail_moves_{ridge_moves_};
  std::array<Matrix, 2> visited_;  ///< well-spread places where each half's guides have been
  std::size_t cycle_ = 0;
  Particles chains_;
};

}  // namespace

ChainEnds draw_from_peaks(const EmulatedLikelihood& likelihood, const Peaks& peaks, double power,
                          std::size_t count, bool is_final, const Host& host, Random& random) {
  return RidgeSampler(likelihood, peaks, power, host).draw(count, is_final, random);
}

}  // namespace winnow::posterior
