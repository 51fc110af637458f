#pragma once

#include <array>
#include <functional>
#include <limits>
#include <optional>
#include <vector>
#include <winnow/host.hpp>
#include <winnow/matrix.hpp>
#include <winnow/random.hpp>

#include "numerics/statistics/normal.hpp"

namespace winnow {

/// Evaluates points of the unit cube. A value above the ceiling need not be exact, only above it.
using Evaluate = std::function<std::vector<double>(const Matrix& points, double ceiling)>;

/// The rows of those points that pass a costly test.
using Admit = std::function<std::vector<std::size_t>(const Matrix& points)>;

struct Particles {
  Matrix points;
  std::vector<double> values;

  std::size_t size() const { return values.size(); }
  Particles select(std::span<const std::size_t> rows) const;
};

/// The density exp(−inverse_temperature × value) on {value <= level}: uniform when the
/// inverse_temperature is 0.
struct Density {
  double level = std::numeric_limits<double>::max();
  double inverse_temperature = 0;
  /// If given, the density is 0 where this fails. It is asked only about the moves that would
  /// otherwise be made, which are about a quarter (Christen and Fox 2005).
  Admit admit{};
};

/// Metropolis moves that leave a density on the unit cube unchanged. Each half of the population
/// shapes the proposals for the other. The kinds of proposal are
///  - along the difference of two other points, which follows thin ridges (ter Braak 2006);
///  - the same in a few coordinates, which slides along the cube's faces;
///  - by a whole difference, which jumps between separate pieces;
///  - a Crank-Nicolson step about a normal fitted in probit coordinates, which moves loosely
///    constrained inputs a long way at once (Cotter et al. 2013);
///  - once those have proved slow, new draws from a mixture that follows curved ridges, and
///    Crank-Nicolson steps within it.
/// Step sizes are tuned between sweeps, and the kinds that travel furthest are used most.
class McmcKernel {
 public:
  /// A caller that makes such moves itself needs none from the kernel.
  enum Mixtures : std::uint8_t { no_mixtures, mixtures_if_slow, always_mixtures };

  McmcKernel(Evaluate evaluate, Host host, Mixtures mixtures = mixtures_if_slow)
      : evaluate_(std::move(evaluate)), host_(host), mixtures_(mixtures) {
    if (mixtures == always_mixtures) add_mixtures();
  }

  /// Sweeps until every coordinate is mostly uncorrelated with its start, or `effort` × (10 + 2d)
  /// times. Copies of one point should be adjacent, so that they fall in the same half.
  void move(Particles& population, const Density& density, double effort, Random& random);

 private:
  enum Kind : std::uint8_t {
    difference,
    few_coordinates,
    jump,
    crank_nicolson,
    mixture_draw,
    mixture_step
  };
  struct Tuning {
    double step;
    double travel = -1;  ///< mean squared jump per sweep; negative until tried
  };
  class Proposer;
  struct Probits;

  void add_mixtures() { tuning_.insert(tuning_.end(), {{1}, {0.5}}); }
  Kind choose(Random& random) const;
  void sweep(Particles& population, Probits& probits, const Density& density, Kind kind,
             const std::vector<double>& variances, Random& random);

  Evaluate evaluate_;
  Host host_;
  Mixtures mixtures_;
  std::vector<Tuning> tuning_{{0.3}, {0.7}, {1}, {0.5}};  ///< of the kinds in use
  std::array<std::optional<FittedNormal>, 2> normals_;    ///< for each half, fitted to the other
};

}  // namespace winnow
