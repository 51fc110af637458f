// Influenza in a closed school, boy by boy. docs/models.md has its assumptions.
#include <algorithm>
#include <winnow/kit/events.hpp>
#include <winnow/model.hpp>

namespace boarding_school {
namespace {

/// One boy's random draws. They are all made beforehand, so that scenarios differ only by what they
/// change.
struct Boy {
  double resistance;  ///< he is infected once the school's summed force of infection passes it
  double latent_days, days_about, days_in_bed;
};

class School : public winnow::Model {
 public:
  using Model::Model;

  void run(winnow::Run& run) const {
    const std::vector<Boy> boys = susceptible_boys(run);
    const double force_each = run[r0_] / run[days_before_bed_] / static_cast<double>(boys_);
    winnow::kit::Events<int> changes;  // in the number who are infectious
    const std::span<double> in_bed = run[in_bed_];
    std::ranges::fill(in_bed, 0);
    double now = run[first_day_];
    std::size_t infected = 0;
    const auto infect_next = [&] {
      const Boy& boy = boys[infected++];
      const double onset = now + boy.latent_days;
      const double to_bed = onset + boy.days_about * (onset >= sooner_from_ ? 1 - sooner_ : 1);
      changes.plan(onset, 1);
      changes.plan(to_bed, -1);
      for (auto day = static_cast<std::size_t>(std::ceil(to_bed));
           day < in_bed.size() && static_cast<double>(day) < to_bed + boy.days_in_bed; ++day)
        ++in_bed[day];
    };
    while (infected < std::min<std::size_t>(first_cases_, boys.size())) infect_next();
    double summed_force = 0;
    for (int infectious = 0; std::isfinite(changes.next_time());) {
      const double force = force_each * infectious;
      const double then = changes.next_time();
      if (infected < boys.size() &&
          summed_force + force * (then - now) > boys[infected].resistance) {
        now += (boys[infected].resistance - summed_force) / force;
        summed_force = boys[infected].resistance;
        infect_next();
        continue;
      }
      summed_force += force * (then - now);
      now = then;
      infectious += changes.next(then).value().what;
    }
    run[ill_] = static_cast<double>(infected);
    run[peak_] = std::ranges::max(in_bed);
  }

 private:
  /// Returns the susceptible boys, in the order in which they would be infected.
  std::vector<Boy> susceptible_boys(winnow::Run& run) const {
    // Each period is a gamma variable with this shape, so its sd is half of its mean.
    constexpr double shape = 4;
    std::vector<Boy> boys;
    for (long number = 0; number < boys_; ++number) {
      winnow::Random own = run.stream(number);
      const bool first = number < first_cases_;
      if (!own.chance(run[susceptible_]) && !first) continue;
      boys.push_back({first ? 0 : own.exponential(), own.gamma(shape, run[latent_days_] / shape),
                      own.gamma(shape, run[days_before_bed_] / shape),
                      own.gamma(shape, run[days_in_bed_] / shape)});
    }
    std::ranges::stable_sort(boys, {}, &Boy::resistance);
    return boys;
  }

  long boys_ = integer_option("boys", 763, "number of boys in the school", {1, 1e7});
  long first_cases_ = integer_option("first_cases", 3, "boys infected at the start", {1, 1e7});
  double sooner_ = option("sooner", 0, "share by which an infectious boy's time before bed is cut",
                          winnow::probability);
  double sooner_from_ = option("sooner_from", 0, "the day from which 'sooner' applies");

  Input r0_ = input("r0", 1.5, 20, {"", "boys whom one would infect if none were immune", true});
  Input susceptible_ = input("susceptible", 0.5, 1, {"", "share of the boys who can fall ill"});
  Input latent_days_ = input("latent_days", 0.5, 3, {"days", "from infection to being infectious"});
  Input days_before_bed_ =
      input("days_before_bed", 0.25, 3, {"days", "infectious and still about"});
  Input days_in_bed_ = input("days_in_bed", 1, 6, {"days", "in bed, infecting nobody"});
  Input first_day_ = input("first_day", 0, 4, {"day", "on which the first cases are infected"});
  Output ill_ = output("ill", {"boys", "who are ever in bed"});
  Output peak_ = output("peak_in_bed", {"boys", "the most in bed on one day"});
  Series in_bed_ =
      series("in_bed",
             winnow::steps(
                 0, static_cast<double>(integer_option("days", 30, "end of the series", {1, 1e4}))),
             {"boys", "in bed"});
};

}  // namespace
}  // namespace boarding_school

WINNOW_PLUGINS(winnow::simulator<boarding_school::School>(
    "boarding_school", "Influenza among the 763 boys of an English school in 1978"))
