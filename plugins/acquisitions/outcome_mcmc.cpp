// The likelihood-free chain of Leigh and Bryant (2015): propose a point, simulate once there, and
// move if the outcome holds. The cube is one on which the prior is uniform and all proposals are
// symmetric, so the only proposals to be rejected unseen are those outside the feasible set.
#include <algorithm>
#include <winnow/acquisition.hpp>

#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

class OutcomeMcmc : public Acquisition {
 public:
  using Acquisition::Acquisition;

  /// The first call gives the chains' starting points. Later calls give the runs last asked for.
  void tell(const Runs& runs) {
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const bool holds = runs.outputs(i, 0) == 1;
      if (steps_ == 0) {
        if (holds) archive_.add_row(runs.inputs.row(i));
        continue;
      }
      const auto [chain, walked] = asked_.at(i);
      if (holds) std::ranges::copy(runs.inputs.row(i), states_.row(chain).begin());
      if (steps_ > tuning_steps_) continue;
      (walked ? walks_ : jumps_).count(holds);
      if (holds) archive_.add_row(runs.inputs.row(i));
    }
    if (steps_ > 0 && steps_ <= tuning_steps_) tune();
  }

  Proposal ask(const Question& question, const Notes& notes) {
    if (archive_.empty()) throw BadOption("it needs the method outcome_sampling");
    const Space space = question.space();
    Random random(question.seed());
    if (steps_ == 0) start(question.count());
    Matrix points(0, space.dimension());
    // A step in which no proposal is feasible is a step like any other, but needs no run.
    for (int tries = 0; points.empty() && tries < 1000; ++tries) {
      ++steps_;
      asked_.clear();
      for (std::size_t chain = 0; chain < states_.rows(); ++chain) {
        Matrix point = states_.slice(chain, 1);
        const bool walked = propose(point.row(0), space, random);
        const bool inside =
            std::ranges::all_of(point.values(), [](double x) { return x >= 0 && x <= 1; });
        if (!inside || space.violation(point)[0] > 0) {
          if (walked) walks_.count(false);
          continue;
        }
        points.add_row(point.row(0));
        asked_.emplace_back(chain, walked);
      }
    }
    if (steps_ > tuning_steps_) notes.numbers(WINNOW_NOTE_STATES, states_.values());
    return {points};
  }

 private:
  struct Rate {
    double moves = 0, trials = 0;

    void count(bool moved) {
      moves += moved ? 1 : 0;
      ++trials;
    }
  };

  void start(std::size_t chains) {
    while (states_.rows() < chains) states_.add_row(archive_.row(states_.rows() % archive_.rows()));
    for (std::size_t k = 0; k < archive_.columns(); ++k) {
      const double spread = std::sqrt(variance_of(archive_.column(k)));
      spreads_.push_back(spread > 0 ? spread : 0.02);
    }
  }

  /// Moves the point, and returns whether the move was a random-walk step, as half are. The rest
  /// cross between modes, by the difference of two earlier points (ter Braak and Vrugt 2008) or by
  /// a fresh draw.
  bool propose(std::span<double> point, const Space& space, Random& random) const {
    const double kind = random.uniform();
    const auto from = archive_.row(random.below(archive_.rows()));
    const auto to = archive_.row(random.below(archive_.rows()));
    for (std::size_t k = 0; k < space.dimension(); ++k) {
      const double step = stride_ * spreads_[k] * random.normal();
      if (kind < 0.5)
        point[k] = std::abs(std::remainder(point[k] + step, 2));  // reflected at the bounds
      else if (kind < 0.9)
        point[k] += to[k] - from[k] + 0.1 * step;
      else
        point[k] = random.uniform();
    }
    return kind < 0.5;
  }

  /// Tunes the step size. With a stochastic outcome even a step of zero length may be rejected, so
  /// no fixed acceptance rate is a sound goal. Instead the walk aims to be accepted somewhat more
  /// often than the jumps.
  void tune() {
    if (walks_.trials < 30) return;
    const double aim = std::clamp(1.5 * (jumps_.moves + 0.5) / (jumps_.trials + 1), 0.1, 0.4);
    stride_ = std::min(2.5, stride_ * std::clamp(walks_.moves / walks_.trials / aim, 0.5, 1.5));
    walks_ = {};
  }

  long tuning_steps_ = integer_option("tuning_steps", 20,
                                      "steps that tune the proposals, and are not kept", {0, 1e6});
  long steps_ = 0;
  double stride_ = 1;
  Matrix archive_;  ///< where the outcome held, up to the end of tuning
  Matrix states_;
  std::vector<double> spreads_;
  std::vector<std::pair<std::size_t, bool>>
      asked_;  ///< the chain of each point, and whether it walked
  Rate walks_, jumps_;
};

}  // namespace
}  // namespace winnow

WINNOW_PLUGINS(winnow::acquisition<winnow::OutcomeMcmc>(
    "outcome_mcmc", "Markov chains over the inputs at which an outcome holds"))
