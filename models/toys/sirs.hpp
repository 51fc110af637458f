// The SIRS examples of the R package hmer (Iskauskas and McKinley).
#pragma once

#include <algorithm>
#include <array>
#include <boost/random/exponential_distribution.hpp>
#include <cmath>
#include <winnow/model.hpp>

namespace toys {

class SirsBase : public winnow::Model {
 public:
  using Model::Model;

 protected:
  using State = std::array<double, 3>;  ///< susceptible, infected, recovered

  State start() const {
    if (infected_ > population_) throw std::domain_error("more are infected than there are people");
    return {static_cast<double>(population_ - infected_), static_cast<double>(infected_), 0};
  }

  /// The rate at which people leave each compartment for the next.
  State flows(const winnow::Run& run, const State& now) const {
    return {run[infection_] * now[0] * now[1] / static_cast<double>(population_),
            run[recovery_] * now[1], run[waning_] * now[2]};
  }

  /// Records the series and the counts; `advance(time)` gives the state at each time in turn.
  template <class Advance>
  void record(winnow::Run& run, const Advance& advance) const {
    for (std::size_t step = 0; step < series_[0].times.size(); ++step) {
      const State state = advance(series_[0].times[step]);
      for (std::size_t k = 0; k < 3; ++k) {
        run[series_[k]][step] = state[k];
        if (static_cast<long>(step) + 1 == count_time_) run[counts_[k]] = state[k];
      }
    }
  }

 private:
  long population_ = integer_option("population", 1000, "people", {1, 1e9});
  long infected_ = integer_option("infected", 50, "people infected at the start", {0, 1e9});
  long count_time_ = integer_option("time", 10, "when nS, nI and nR are counted", {1, 1e4});
  std::vector<double> times_ = winnow::steps(
      1, static_cast<double>(std::max(
             count_time_, integer_option("until", 0, "end of the series, if later", {0, 1e4}))));

  Input infection_ = input("aSI", 0.1, 0.8, {"/day", "infection rate"});
  Input recovery_ = input("aIR", 0, 0.5, {"/day", "recovery rate"});
  Input waning_ = input("aSR", 0, 0.05, {"/day", "rate of losing immunity"});
  std::array<Output, 3> counts_{output("nS", {"people", "susceptible"}),
                                output("nI", {"people", "infected"}),
                                output("nR", {"people", "recovered"})};
  std::array<Series, 3> series_{series("S", times_, {"people", "susceptible"}),
                                series("I", times_, {"people", "infected"}),
                                series("R", times_, {"people", "recovered"})};
};

/// Gillespie's exact method.
class Sirs : public SirsBase {
 public:
  using SirsBase::SirsBase;

  void run(winnow::Run& run) const {
    boost::random::exponential_distribution<double> exponential;
    State state = start();
    double now = 0;
    record(run, [&](double time) {
      while (true) {
        const State rates = flows(run, state);
        const double total = rates[0] + rates[1] + rates[2];
        now = total > 0 ? std::min(time, now + exponential(run.random()) / total) : time;
        if (now == time) return state;
        const double draw = run.random().uniform() * total;
        const std::size_t from = draw < rates[0] ? 0 : draw < rates[0] + rates[1] ? 1 : 2;
        --state[from];
        ++state[(from + 1) % 3];
      }
    });
  }
};

/// The differential equations, by the classical Runge-Kutta method.
class SirsOde : public SirsBase {
 public:
  using SirsBase::SirsBase;

  void declare() const { trait(WINNOW_TRAIT_DETERMINISTIC); }

  void run(winnow::Run& run) const {
    constexpr int steps_per_day = 20;
    constexpr double step = 1.0 / steps_per_day;
    State state = start();
    const auto slope_after = [&](const State& slope, double time) {
      State moved = state;
      for (std::size_t k = 0; k < 3; ++k) moved[k] += time * slope[k];
      const State out = flows(run, moved);
      return State{out[2] - out[0], out[0] - out[1], out[1] - out[2]};
    };
    record(run, [&](double /*next_day*/) {
      for (int i = 0; i < steps_per_day; ++i) {
        const State a = slope_after({}, 0);
        const State b = slope_after(a, step / 2);
        const State c = slope_after(b, step / 2);
        const State d = slope_after(c, step);
        for (std::size_t k = 0; k < 3; ++k)
          state[k] += step / 6 * (a[k] + 2 * b[k] + 2 * c[k] + d[k]);
      }
      return state;
    });
  }
};

}  // namespace toys
