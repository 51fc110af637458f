#include "numerics/sampling/mcmc_kernel.hpp"

#include <algorithm>
#include <boost/random/normal_distribution.hpp>
#include <cmath>
#include <utility>

#include "numerics/sampling/cube_mixture.hpp"
#include "numerics/sampling/unit_cube.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

constexpr double impossible = -std::numeric_limits<double>::infinity();
constexpr std::size_t proposal_block = 32;
/// A mixture is fitted again after this number of sweeps, by when copies of a point have parted.
constexpr int sweeps_per_mixture = 12;

/// Brings a normal up to date. Among many inputs the guides of one sweep are too few to shape it:
/// its errors would slow the moves, and squeeze the population so that volumes came out too large.
/// So it keeps part of its earlier shape, the more so the fewer the guides.
const FittedNormal& follow(const Matrix& guides, std::optional<FittedNormal>& normal) {
  constexpr double ample_guides_per_entry = 4;
  if (!normal) return normal.emplace(guides);
  const double ample = ample_guides_per_entry * square(static_cast<double>(guides.columns()));
  normal->move_toward(guides, std::min(1.0, static_cast<double>(guides.rows()) / ample));
  return *normal;
}

/// Returns 1 − the correlation between the points then and now, for the coordinate that moved
/// least.
double least_decorrelation(const Matrix& then, const Matrix& now,
                           const std::vector<double>& variances) {
  std::vector<double> moved(variances.size());
  for (std::size_t i = 0; i < now.rows(); ++i) {
    for (std::size_t k = 0; k < moved.size(); ++k) moved[k] += square(now(i, k) - then(i, k));
  }
  double least = 1;
  for (std::size_t k = 0; k < moved.size(); ++k) {
    least = std::min(least, moved[k] / (2 * variances[k] * static_cast<double>(now.rows())));
  }
  return least;
}

}  // namespace

Particles Particles::select(std::span<const std::size_t> rows) const {
  return {points.select(rows), elements_at(values, rows)};
}

/// The population in probit coordinates. They are costly, so they are computed again only for
/// points that have moved.
struct McmcKernel::Probits {
  Matrix values;
  std::vector<std::uint8_t> known = std::vector<std::uint8_t>(values.rows());
  std::array<CubeMixture, 2> mixtures{};  ///< for each half, fitted to the other

  void update(const Matrix& points, const Host& host) {
    host.parallel_blocks(points.rows(), proposal_block, [&](std::size_t first, std::size_t count) {
      for (std::size_t i = first; i < first + count; ++i) {
        if (std::exchange(known[i], 1) == 0)
          std::ranges::transform(points.row(i), values.row(i).begin(), normal_quantile);
      }
    });
  }
};

class McmcKernel::Proposer {
 public:
  /// Only a Crank-Nicolson step has a normal, and needs no guides.
  Proposer(Kind kind, double step, Matrix guides, const FittedNormal* normal)
      : kind_(kind), step_(step), guides_(std::move(guides)), normal_(normal) {}

  /// Moves the point, and returns the log of the proposal's factor in the acceptance ratio. If that
  /// is below `least`, the move is rejected and the point must not be used.
  double propose(std::span<double> point, double least, Random& random) const {
    const double log_ratio =
        normal_ != nullptr ? step_about(*normal_, point, random) : step_along(point, random);
    if (log_ratio <= least) return impossible;
    if (normal_ != nullptr) std::ranges::transform(point, point.begin(), normal_cdf);
    return is_in_cube(point) ? log_ratio : impossible;
  }

 private:
  double step_along(std::span<double> point, Random& random) const {
    const auto from = guides_.row(random.below(guides_.rows()));
    const auto to = guides_.row(random.below(guides_.rows()));
    const double length = kind_ == jump ? 1 : step_ * random.uniform(0.3, 1.7);
    const std::size_t certain = random.below(point.size());
    const double share = kind_ == few_coordinates ? 1.5 / static_cast<double>(point.size()) : 1;
    // The jitter frees the population from the lattice of its own differences. Its size spans many
    // orders of magnitude, since a large jitter would step out of a thin region.
    const double jitter = std::pow(10, random.uniform(-14, -3));
    for (std::size_t k = 0; k < point.size(); ++k) {
      if (share < 1 && k != certain && !random.chance(share)) continue;
      point[k] += length * (to[k] - from[k]) * random.uniform(1 - jitter, 1 + jitter);
    }
    return 0;
  }

  double step_about(const FittedNormal& normal, std::span<double> point, Random& random) const {
    double twice_log_ratio = squared_length(point);
    normal.whiten(point);
    twice_log_ratio -= squared_length(point);
    const double fresh = std::min(1.0, step_ * random.uniform(0.5, 1.5));
    const double kept = std::sqrt(1 - fresh * fresh);
    boost::random::normal_distribution<double> standard;
    for (double& x : point) x = kept * x + fresh * standard(random);
    twice_log_ratio += squared_length(point);
    normal.colour(point);
    twice_log_ratio -= squared_length(point);
    return twice_log_ratio / 2;
  }

  Kind kind_;
  double step_;
  Matrix guides_;
  const FittedNormal* normal_;
};

void McmcKernel::move(Particles& population, const Density& density, double effort,
                      Random& random) {
  const Matrix start = population.points;
  std::vector<double> variances;
  for (std::size_t k = 0; k < start.columns(); ++k) {
    variances.push_back(variance_of(start.column(k)) + 1e-280);
  }
  const double most_sweeps = effort * (10 + 2 * static_cast<double>(start.columns()));
  const double enough = 1 - 0.5 / std::max(1.0, effort);
  Probits probits{Matrix(start.rows(), start.columns())};
  for (int sweeps = 1; sweeps <= most_sweeps; ++sweeps) {
    host_.throw_if_cancelled();
    if (sweeps % sweeps_per_mixture == 0)
      std::ranges::for_each(probits.mixtures, &CubeMixture::clear);
    sweep(population, probits, density, choose(random), variances, random);
    if (sweeps >= 6 * effort && least_decorrelation(start, population.points, variances) > enough)
      return;
  }
  if (mixtures_ == mixtures_if_slow && tuning_.size() == mixture_draw) add_mixtures();
}

McmcKernel::Kind McmcKernel::choose(Random& random) const {
  std::vector<double> weights(tuning_.size());
  double furthest = 1e-12;
  for (std::size_t kind = 0; kind < tuning_.size(); ++kind) {
    if (tuning_[kind].travel < 0) return static_cast<Kind>(kind);
    furthest = std::max(furthest, tuning_[kind].travel);
  }
  for (std::size_t kind = 0; kind < tuning_.size(); ++kind) {
    weights[kind] = 0.12 + tuning_[kind].travel / furthest;
  }
  return static_cast<Kind>(resample(weights, 1, random)[0]);
}

void McmcKernel::sweep(Particles& population, Probits& probits, const Density& density, Kind kind,
                       const std::vector<double>& variances, Random& random) {
  Tuning& tuning = tuning_[kind];
  const std::size_t half = population.size() / 2;
  const std::size_t rest = population.size() - half;
  double accepted = 0;
  double travel = 0;
  for (const bool second : {false, true}) {
    const std::size_t first = second ? half : 0;
    const auto others = [&](const Matrix& all) {
      return all.slice(second ? 0 : half, second ? half : rest);
    };
    CubeMixture& mixture = probits.mixtures.at(second ? 1 : 0);
    if (kind >= mixture_draw && mixture.empty()) {
      probits.update(population.points, host_);
      mixture.fit(others(population.points), others(probits.values), host_, random);
    }
    const bool in_probits = kind >= mixture_draw ? mixture.in_probits() : kind == crank_nicolson;
    if (in_probits) probits.update(population.points, host_);
    const Matrix& from = in_probits ? probits.values : population.points;
    Matrix guides = others(from);
    const FittedNormal* normal =
        kind == crank_nicolson ? &follow(guides, normals_.at(second ? 1 : 0)) : nullptr;
    const Proposer proposer(kind, tuning.step, std::move(guides), normal);
    Matrix proposed = from.slice(first, second ? rest : half);
    std::vector<double> slack(proposed.rows());  // a move is accepted while this stays positive
    const std::uint64_t seed = random();
    host_.parallel_blocks(
        proposed.rows(), proposal_block, [&](std::size_t begin, std::size_t count) {
          Random stream(mix(seed, begin));
          for (std::size_t i = begin; i < begin + count; ++i) {
            slack[i] = stream.exponential();
            if (kind >= mixture_draw) continue;
            slack[i] += proposer.propose(
                proposed.row(i), density.inverse_temperature > 0 ? impossible : -slack[i], stream);
          }
          if (kind < mixture_draw) return;
          Matrix block = proposed.slice(begin, count);
          mixture.propose(kind == mixture_draw ? 1 : std::min(tuning.step, 0.95), block,
                          std::span(slack).subspan(begin, count), stream);
          std::ranges::copy(block.values(), proposed.row(begin).data());
        });

    // At a flat density, a proposal with no slack left need not be evaluated.
    const double least = density.inverse_temperature > 0 ? impossible : 0;
    const std::vector<std::size_t> hopeful =
        indices_where(slack.size(), [&](std::size_t i) { return slack[i] > least; });
    const std::vector<double> values = evaluate_(proposed.select(hopeful), density.level);
    std::vector<std::size_t> taken = indices_where(hopeful.size(), [&](std::size_t h) {
      const double rise = values[h] - population.values[first + hopeful[h]];
      return values[h] <= density.level &&
             !(slack[hopeful[h]] <= density.inverse_temperature * rise);
    });
    if (density.admit)
      taken = elements_at(taken, density.admit(proposed.select(elements_at(hopeful, taken))));
    for (const std::size_t h : taken) {
      const std::size_t i = hopeful[h];
      const auto point = population.points.row(first + i);
      for (std::size_t k = 0; k < point.size(); ++k) {
        travel += square(proposed(i, k) - point[k]) / variances[k];
        point[k] = proposed(i, k);
      }
      population.values[first + i] = values[h];
      probits.known[first + i] = 0;
      ++accepted;
    }
  }
  const auto size = static_cast<double>(population.size());
  tuning.travel = tuning.travel < 0 ? travel / size : (tuning.travel + travel / size) / 2;
  tuning.step = std::clamp(tuning.step * std::exp(2 * (accepted / size - 0.27)), 1e-6, 2.0);
}

}  // namespace winnow
