#include "methods/posterior/emulated/peaks.hpp"

#include <deque>

#include "methods/posterior/tuning.hpp"
#include "numerics/algebra/decompositions.hpp"
#include "numerics/optimisation/newton.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::posterior {
namespace {

Matrix as_row(std::span<const double> values) {
  return Matrix::copy_of(values.data(), 1, values.size());
}

/// The energy of a place: half the squares of the residuals plus `shifts`, the rest of the misfit,
/// and a prior's part.
class PeakClimb {
 public:
  using PriorEnergy = std::function<double(std::span<const double> place)>;

  /// `pull` is the prior's curvature along an axis on which it is not normal.
  PeakClimb(const EmulatedLikelihood& likelihood, PriorEnergy prior, double pull, Random* random)
      : likelihood_(likelihood),
        chart_(likelihood.chart()),
        prior_(std::move(prior)),
        pull_(pull),
        shifts_(VectorXd::Zero(index_of(likelihood.residuals()))) {
    for (double& shift : shifts_) shift = random != nullptr ? random->normal() : 0;
  }

  /// Whole numbers move with the other inputs at first, and are then held.
  Minimum from(std::vector<double> place, int steps, double tolerance, bool holds_whole = false) {
    std::vector<double> lower;
    std::vector<double> upper;
    bool moves_whole = false;
    for (std::size_t k = 0; k < place.size(); ++k) {
      const bool held = chart_.is_discrete(k) && (holds_whole || chart_.is_unordered(k));
      if (held) place[k] = chart_.cell_middle(k, place[k]);
      lower.push_back(held ? place[k] : chart_.lowest(k));
      upper.push_back(held ? place[k] : chart_.highest(k));
      moves_whole |= chart_.is_discrete(k) && !held;
    }
    std::vector<double> last;
    const CurvedObjective objective{[&](std::span<const double> x) {
                                      last.assign(x.begin(), x.end());
                                      return energy_of(misfits_at(as_row(x)), 0, x);
                                    },
                                    [&] { return slopes_at(last, moves_whole); }};
    Minimum best = minimise_curved(objective, place, lower, upper, steps, tolerance);
    return moves_whole ? from(std::move(best.x), steps, tolerance, true) : best;
  }

  Peak peak_at(const std::vector<double>& place) const {
    const Misfits misfits = misfits_at(as_row(place));
    Peak peak{place, {}, energy_of(misfits, 0, place), misfits.deviance(0), misfits.uncertainty[0]};
    peak.log_mass = -peak.energy;
    if (!std::isfinite(peak.energy)) return peak;
    const Slopes slopes = slopes_at(place, false);
    peak.precision = slopes.curvature;
    for (std::size_t k = 0; k < place.size(); ++k) {
      double& own = peak.precision(k, k);
      if (!chart_.is_normal(k)) own += 1;
      if (chart_.is_discrete(k)) own = 12 / square(chart_.cell_width(k, place[k]));
      // Against a bound, the density falls away at the rate of its slope.
      if (place[k] == chart_.lowest(k) || place[k] == chart_.highest(k))
        own += square(slopes.gradient[k]);
    }
    peak.log_mass -= Cholesky(to_eigen(peak.precision)).lower.diagonal().array().log().sum();
    return peak;
  }

 private:
  Misfits misfits_at(const Matrix& places) const {
    return likelihood_.at(chart_.cube_points(places));
  }

  double energy_of(const Misfits& misfits, std::size_t i, std::span<const double> place) const {
    return (to_eigen(misfits.residuals.row(i)) + shifts_).squaredNorm() / 2 + misfits.rest[i] +
           prior_(place);
  }

  Slopes slopes_at(const std::vector<double>& place, bool moves_whole) const {
    // Large enough that an emulator's rounding is lost in the difference.
    constexpr double small_step = 1e-5;
    const std::size_t inputs = place.size();
    Matrix places = as_row(place);
    std::vector<double> steps(inputs);
    for (std::size_t k = 0; k < inputs; ++k) {
      steps[k] = !chart_.is_discrete(k)                   ? small_step
                 : moves_whole && !chart_.is_unordered(k) ? chart_.cell_width(k, place[k])
                                                          : 0;
      if (place[k] + steps[k] > chart_.highest(k)) steps[k] = -steps[k];
      places.add_row(place);
      places(k + 1, k) += steps[k];
    }
    const Misfits misfits = misfits_at(places);
    const MatrixXd residuals = to_eigen(misfits.residuals);
    MatrixXd jacobian = MatrixXd::Zero(residuals.cols(), index_of(inputs));
    VectorXd gradient = VectorXd::Zero(index_of(inputs));
    VectorXd pulls(gradient.size());
    const double rest = misfits.rest[0] + prior_(place);
    for (Index k = 0; k < gradient.size(); ++k) {
      pulls[k] = chart_.is_normal(k) ? 1 : pull_;
      const double change = misfits.rest[k + 1] + prior_(places.row(k + 1)) - rest;
      if (steps[k] == 0 || !std::isfinite(change)) continue;
      jacobian.col(k) = (residuals.row(k + 1) - residuals.row(0)) / steps[k];
      gradient[k] = change / steps[k];
    }
    gradient += jacobian.transpose() * (residuals.row(0).transpose() + shifts_);
    MatrixXd curvature = jacobian.transpose() * jacobian;
    curvature.diagonal() += pulls;
    return {to_vector(gradient), to_table(curvature)};
  }

  const EmulatedLikelihood& likelihood_;
  const Chart& chart_;
  PriorEnergy prior_;
  double pull_;
  VectorXd shifts_;
};

/// Keeps a step finite along a direction that neither the data nor a flat prior bend.
constexpr double slight_pull = 1e-3;

PeakClimb climb_of_posterior(const EmulatedLikelihood& likelihood) {
  const auto prior = [&chart = likelihood.chart()](std::span<const double> place) {
    return chart.prior_energy(place);
  };
  return {likelihood, prior, slight_pull, nullptr};
}

/// A third are the hints, a third the best of many draws from the priors, and a third any draws.
Matrix starting_points(const EmulatedLikelihood& likelihood, const Matrix& hints, const Host& host,
                       Random& random) {
  const PriorCube& cube = likelihood.chart().cube();
  const std::size_t count = tuning::climbs(cube.space().dimension());
  const Matrix draws = cube.feasible(cube.draw(tuning::screened_per_climb * count, host, random));
  Matrix starts = hints.slice(0, std::min(hints.rows(), count / 3));
  starts.add_rows(draws.select(indices_of_lowest(likelihood.energies(draws, host), count / 3)));
  starts.add_rows(draws.slice(0, std::min(draws.rows(), count - starts.rows())));
  return starts;
}

std::vector<Peak> perturbed_ends(const EmulatedLikelihood& likelihood, const Matrix& starts,
                                 const Host& host, Random& random) {
  constexpr int most_steps = 25;
  constexpr double tolerance = 0.2;
  std::vector<Peak> ends(starts.rows());
  host.parallel_for(ends.size(), [&, seed = random()](std::size_t i) {
    host.throw_if_cancelled();
    Random own(mix(seed, i));
    const std::vector<double> start = starts.slice(i, 1).values();
    const auto anchored = [&](std::span<const double> place) {
      return squared_distance(place, start) / 2;
    };
    const Minimum end = PeakClimb(likelihood, anchored, 1, &own).from(start, most_steps, tolerance);
    ends[i] = climb_of_posterior(likelihood).peak_at(end.x);
  });
  std::erase_if(ends, [](const Peak& end) { return !std::isfinite(end.log_mass); });
  std::ranges::stable_sort(ends, {}, &Peak::energy);
  return ends;
}

/// Climbs from each end that no optimum covers, and from the cells beside each weighty optimum.
std::vector<Peak> optima_from(const EmulatedLikelihood& likelihood, const std::vector<Peak>& ends) {
  constexpr int most_steps = 40;
  constexpr double tolerance = 0.01;
  const Chart& chart = likelihood.chart();
  PeakClimb climber = climb_of_posterior(likelihood);
  std::vector<Peak> optima;
  std::deque<std::vector<double>> beside;
  double heaviest = -HUGE_VAL;
  const auto climb = [&](const std::vector<double>& place, bool holds_whole) {
    Peak peak = climber.peak_at(climber.from(place, most_steps, tolerance, holds_whole).x);
    const auto is_same = [&](const Peak& known) { return known.distance_to(peak, chart) < 1; };
    if (!std::isfinite(peak.log_mass) || std::ranges::any_of(optima, is_same)) return;
    const bool is_heaviest = peak.log_mass > heaviest;
    heaviest = std::max(heaviest, peak.log_mass);
    for (std::size_t k = 0; k < place.size() && peak.log_mass > heaviest - tuning::weighty_log_mass;
         ++k) {
      if (!chart.is_discrete(k)) continue;
      for (const double middle : chart.cells_beside(k, peak.place[k]))
        (is_heaviest ? beside.emplace_front(peak.place) : beside.emplace_back(peak.place))[k] =
            middle;
    }
    optima.push_back(std::move(peak));
  };
  std::size_t left = tuning::climbs(chart.dimension()) / 4;
  for (const Peak& end : ends) {
    if (std::ranges::any_of(optima, [&](const Peak& known) { return known.covers(end, chart); }))
      continue;
    climb(end.place, false);
    if (--left == 0) break;
  }
  for (left = tuning::climbs(chart.dimension()); left > 0 && !beside.empty(); --left) {
    const std::vector<double> place = std::move(beside.front());
    beside.pop_front();
    climb(place, true);
  }
  std::ranges::stable_sort(optima, std::greater(), &Peak::log_mass);
  return optima;
}

}  // namespace

double Peak::distance_to(const Peak& other, const Chart& chart) const {
  const VectorXd gap = to_eigen(other.place) - to_eigen(place);
  for (Index k = 0; k < gap.size(); ++k) {
    if (chart.is_discrete(k) && gap[k] != 0) return HUGE_VAL;
  }
  return gap.dot(to_eigen(precision) * gap);
}

bool Peak::covers(const Peak& other, const Chart& chart) const {
  return distance_to(other, chart) < tuning::widest_deviance(place.size());
}

Peaks Peaks::of(const EmulatedLikelihood& likelihood, const Matrix& hints, const Host& host,
                Random& random) {
  const Matrix starts = likelihood.chart().places(starting_points(likelihood, hints, host, random));
  Peaks peaks{{}, perturbed_ends(likelihood, starts, host, random)};
  peaks.optima = optima_from(likelihood, peaks.ends);
  return peaks;
}

Matrix Peaks::leads(const Chart& chart, std::size_t targets) const {
  const double plausible = std::max(0.0, optima[0].deviance - static_cast<double>(targets)) +
                           tuning::widest_deviance(targets);
  std::vector<const Peak*> chosen;
  Matrix places(0, chart.dimension());
  for (const std::vector<Peak>* list : {&optima, &ends}) {
    for (const Peak& peak : *list) {
      const auto covers = [&](const Peak* lead) { return lead->covers(peak, chart); };
      if (peak.uncertainty < tuning::unresolved_uncertainty || peak.deviance > plausible ||
          std::ranges::any_of(chosen, covers))
        continue;
      chosen.push_back(&peak);
      places.add_row(peak.place);
    }
  }
  return chart.cube_points(places);
}

Matrix densest_point(const EmulatedLikelihood& likelihood, const Matrix& cube_points) {
  constexpr int most_steps = 100;
  constexpr double tolerance = 1e-6;
  const Chart& chart = likelihood.chart();
  const auto prior = [&](std::span<const double> place) {
    const PriorCube& cube = chart.cube();
    return -cube.space().log_prior(cube.unit_points(chart.cube_points(as_row(place))).row(0));
  };
  PeakClimb climber(likelihood, prior, slight_pull, nullptr);
  const Matrix starts = chart.places(cube_points);
  Minimum best{starts.slice(0, 1).values(), HUGE_VAL};
  for (std::size_t i = 0; i < starts.rows(); ++i) {
    Minimum found = climber.from(starts.slice(i, 1).values(), most_steps, tolerance, true);
    if (found.value < best.value) best = std::move(found);
  }
  return chart.cube_points(as_row(best.x));
}

}  // namespace winnow::posterior
