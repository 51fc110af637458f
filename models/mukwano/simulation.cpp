// Every waiting time except ageing is exponential, so a run uses Gillespie's method over pools of
// similar individuals, with no event queue. People reach the exit age in the order in which they
// entered.
#include "simulation.hpp"

#include <algorithm>
#include <boost/random/exponential_distribution.hpp>
#include <cmath>
#include <numeric>

#include "network.hpp"
#include "pairing.hpp"
#include "pools.hpp"

namespace mukwano {
namespace {

/// The index of the rate that `draw` falls in, counting from 0 up to their sum.
template <std::size_t N>
std::size_t pick(const std::array<double, N>& rates, double draw) {
  std::size_t chosen = 0;
  for (std::size_t i = 0; i < N; ++i) {
    if (rates[i] > 0) chosen = i;  // so that rounding never picks an empty pool
    draw -= rates[i];
    if (draw < 0) break;
  }
  return chosen;
}

template <std::size_t N>
double sum(const std::array<double, N>& rates) {
  return std::accumulate(rates.begin(), rates.end(), 0.0);
}

class Simulation {
 public:
  Simulation(const Constants& constants, const Parameters& parameters, winnow::Random random)
      : constants_(constants), parameters_(parameters), random_(random) {
    const double female_to_male =
        2 * parameters.transmission / (1 + parameters.male_to_female_ratio);
    const std::array per_act{female_to_male * parameters.male_to_female_ratio, female_to_male};
    for (int stage = 0; stage < infected_stages; ++stage) {
      progression_rate_[stage] = 1 / constants.stage_years[stage];
      for (const Sex source : {male, female}) {
        hazard_[2 * stage + source] = constants.acts_per_year * std::min(1.0, per_act[source]) *
                                      constants.infectiousness[stage];
      }
    }
    parting_rate_ = {1 / parameters.long_duration,
                     constants.short_duration_ratio / parameters.long_duration};
  }

  Census run() {
    populate();
    for (int year = first_year; year <= survey_year; ++year) {
      begin_year(year);
      advance(year + 0.5);
      observe(year);
      advance(year + 1);
    }
    return census_;
  }

 private:
  enum RareEvent : std::uint8_t { entry, man_leaves, woman_leaves, progression, treatment };

  void populate() {
    const double span = constants_.exit_age - constants_.entry_age;
    const double below_exit = -std::expm1(-constants_.initial_age_rate * span);
    std::vector<double> exits(constants_.initial_people);
    for (double& exit : exits) {
      exit =
          now_ + span + std::log1p(-below_exit * random_.uniform()) / constants_.initial_age_rate;
    }
    std::sort(exits.begin(), exits.end());
    for (const double exit : exits) enter(exit);
  }

  void begin_year(int year) {
    women_by_year_.push_back(by_sex_.count(female));
    const long born = year - std::lround(constants_.entry_age) - first_year;
    entry_rate_ = constants_.entry_rate *
                  (born >= 0 ? women_by_year_[born]
                             : women_by_year_[0] *
                                   std::exp(constants_.early_growth * static_cast<double>(born)));
    census_.partnerships_formed = 0;
    if (year != constants_.hiv_year) return;
    for (const Sex sex : {male, female}) {
      for (const Id id : by_sex_[sex]) {
        if (network_.person(id).activity == high && random_.chance(constants_.hiv_seed_share)) {
          set_stage(id, primary);
        }
      }
    }
  }

  void observe(int year) {
    census_.yearly.push_back({by_sex_.count(male) + by_sex_.count(female),
                              static_cast<double>(infected_[male] + infected_[female]),
                              by_stage_.count(art_from_low_cd4) + by_stage_.count(art_from_aids) +
                                  by_stage_.count(aids_after_art)});
    for (const Sex sex : {male, female}) {
      census_.prevalence[sex].push_back(infected_[sex] / by_sex_.count(sex));
      if (year != survey_year) continue;
      for (const Id id : by_sex_[sex]) {
        std::array<int, 2> held{};
        network_.for_partnerships(id,
                                  [&](Id link) { ++held[network_.partnership(link).duration]; });
        census_.survey(sex, held[long_term], held[short_term]);
      }
    }
  }

  /// Runs to `end`, pausing wherever a rate changes on the calendar.
  void advance(double end) {
    const auto& starts = parameters_.period_start;
    while (now_ < end) {
      behaviour_ = parameters_.behaviour[now_ < starts[0] ? 0 : now_ < starts[1] ? 1 : 2];
      pairing_ = Pairing(behaviour_.contact_rate, parameters_.assortativity);
      double pause = end;
      for (const double change : {starts[0], starts[1], constants_.treatment_start}) {
        if (change > now_) pause = std::min(pause, change);
      }
      run_events(pause);
    }
  }

  void run_events(double end) {
    boost::random::exponential_distribution<double> exponential;
    update_rare_rates();
    while (true) {
      const Pairing::ByGroup available{availability(0), availability(1), availability(2),
                                       availability(3)};
      const double all_pairing = pairing_.bound(available);
      const double to_long = all_pairing + parting_rate_[long_term] * by_duration_.count(long_term);
      const double to_short = to_long + parting_rate_[short_term] * by_duration_.count(short_term);
      const double to_rare = to_short + rare_rate_;
      const double total = to_rare + infection_rate_;

      const double next = now_ + exponential(random_) / total;
      const double exit = oldest_ < exit_times_.size() ? exit_times_[oldest_] : end;
      if (!(next < std::min(exit, end))) {
        // Exponential waits have no memory, so the draw can be dropped.
        now_ = std::min(exit, end);
        if (now_ == end) return;
        leave(static_cast<Id>(oldest_));
        ++census_.events;
        update_rare_rates();
        continue;
      }
      now_ = next;
      ++census_.events;
      const double draw = random_.uniform() * total;
      if (draw < all_pairing) {
        const std::size_t couple = pairing_.couple(draw);
        if (pairing_.accepts(draw, couple, available)) {
          pair(couple / 2, 2 + couple % 2, available);
        } else {
          --census_.events;
        }
      } else if (draw < to_short) {
        part(any_of(by_duration_[std::size_t{draw >= to_long}]));
      } else {
        draw < to_rare ? rare_event(draw - to_short) : transmit();
        update_rare_rates();
      }
    }
  }

  // ---- Partnerships

  /// Each group has three pools: single people, partnered people with high concurrency, and the
  /// rest, who are unavailable.
  static std::size_t pool(const Person& person) {
    const std::size_t group = 2U * person.sex + person.activity;
    return 3 * group + std::size_t{person.partner_count > 0} * (2 - std::size_t{person.concurrent});
  }
  double availability(std::size_t group) const {
    return available_.count(3 * group) +
           behaviour_.concurrency[group / 2] * available_.count(3 * group + 1);
  }
  void update_pool(Id id) {
    available_.remove(id);
    available_.add(id, pool(network_.person(id)));
  }

  Id any_of(std::span<const Id> items) { return items[random_.below(items.size())]; }

  Id draw_partner(std::size_t group, double available) {
    const bool partnered = random_.uniform() * available >= available_.count(3 * group);
    return any_of(available_[3 * group + std::size_t{partnered}]);
  }

  void pair(std::size_t his_group, std::size_t her_group, const Pairing::ByGroup& available) {
    const Id man = draw_partner(his_group, available[his_group]);
    const Id woman = draw_partner(her_group, available[her_group]);
    if (network_.are_partners(man, woman)) return;
    // One of the two sets the type, which is short if their activity is high.
    const auto duration = Duration(((his_group + 2 * (her_group % 2)) >> (random_() & 1U)) & 1U);
    const Id link = network_.join(man, woman, duration);
    by_duration_.make_room(link);
    by_duration_.add(link, duration);
    ++census_.partnerships_formed;
    update_pool(man);
    update_pool(woman);
    expose(link);
  }

  void part(Id link) {
    end_exposure(link);
    by_duration_.remove(link);
    network_.part(link);
    update_pool(network_.partnership(link).person[male]);
    update_pool(network_.partnership(link).person[female]);
  }

  // ---- HIV

  /// The pool of a discordant partnership, by the stage and sex of its infected partner; else -1.
  int exposure(Id link) const {
    const auto& couple = network_.partnership(link).person;
    const InfectionStage his = network_.person(couple[male]).stage;
    const InfectionStage hers = network_.person(couple[female]).stage;
    if ((his == susceptible) == (hers == susceptible)) return -1;
    return hers == susceptible ? 2 * his + male : 2 * hers + female;
  }
  void expose(Id link) {
    if (const int kind = exposure(link); kind >= 0) {
      discordant_.make_room(link);
      discordant_.add(link, kind);
      infection_rate_ += hazard_[kind];
    }
  }
  void end_exposure(Id link) {
    if (const int kind = exposure(link); kind >= 0) {
      discordant_.remove(link);
      infection_rate_ = std::max(0.0, infection_rate_ - hazard_[kind]);
    }
  }

  void set_stage(Id id, InfectionStage stage) {
    Person& person = network_.person(id);
    network_.for_partnerships(id, [&](Id link) { end_exposure(link); });
    if (person.stage == susceptible) {
      ++infected_[person.sex];
    } else {
      by_stage_.remove(id);
    }
    person.stage = stage;
    by_stage_.make_room(id);
    by_stage_.add(id, stage);
    network_.for_partnerships(id, [&](Id link) { expose(link); });
  }

  void transmit() {
    std::array<double, exposures> rates{};
    for (std::size_t kind = 0; kind < exposures; ++kind) {
      rates[kind] = hazard_[kind] * discordant_.count(kind);
    }
    infection_rate_ = sum(rates);  // clears the rounding that the running total has gathered
    if (infection_rate_ == 0) return;
    const std::size_t kind = pick(rates, random_.uniform() * infection_rate_);
    set_stage(network_.partnership(any_of(discordant_[kind])).person[1 - kind % 2], primary);
  }

  std::array<double, infected_stages> progression_rates() const {
    std::array<double, infected_stages> rates{};
    for (int stage = 0; stage < infected_stages; ++stage) {
      rates[stage] = progression_rate_[stage] * by_stage_.count(stage);
    }
    return rates;
  }

  void progress() {
    const std::size_t stage = pick(progression_rates(), random_.uniform() * rare_[progression]);
    const Id id = any_of(by_stage_[stage]);
    if (stage == aids || stage == aids_after_art) return leave(id);
    set_stage(id, stage < aids ? InfectionStage(stage + 1) : aids_after_art);
  }

  /// Offers come at the full rate and are thinned to the rising one, which is exact.
  void offer_treatment() {
    const double ramp = constants_.treatment_full - constants_.treatment_start;
    if (random_.uniform() * ramp > now_ - constants_.treatment_start) return;
    const std::array eligible{by_stage_.count(low_cd4), by_stage_.count(aids)};
    const bool has_aids = pick(eligible, random_.uniform() * sum(eligible)) == 1;
    set_stage(any_of(by_stage_[has_aids ? aids : low_cd4]),
              has_aids ? art_from_aids : art_from_low_cd4);
  }

  // ---- Entering and leaving

  void enter(double exit_time) {
    const Sex sex = random_.chance(constants_.male_share) ? male : female;
    const Activity activity = random_.chance(parameters_.high_activity_share[sex]) ? high : low;
    const bool concurrent =
        activity == high || random_.chance(parameters_.low_activity_concurrent_share[sex]);
    const Id id = network_.add({sex, activity, concurrent});
    exit_times_.push_back(exit_time);
    by_sex_.make_room(id);
    by_sex_.add(id, sex);
    available_.make_room(id);
    available_.add(id, pool(network_.person(id)));
  }

  void leave(Id id) {
    network_.for_partnerships(id, [&](Id link) { part(link); });
    const Person& person = network_.person(id);
    if (person.stage != susceptible) {
      by_stage_.remove(id);
      --infected_[person.sex];
    }
    available_.remove(id);
    by_sex_.remove(id);
    exit_times_[id] = gone;
    while (oldest_ < exit_times_.size() && exit_times_[oldest_] == gone) ++oldest_;
  }

  /// Updates the rates that the commonest events, pairing and parting, leave unchanged.
  void update_rare_rates() {
    const double offers = now_ >= constants_.treatment_start ? constants_.treatment_rate : 0;
    rare_ = {entry_rate_, constants_.leaving_rate[male] * by_sex_.count(male),
             constants_.leaving_rate[female] * by_sex_.count(female), sum(progression_rates()),
             offers * (by_stage_.count(low_cd4) + by_stage_.count(aids))};
    rare_rate_ = sum(rare_);
  }

  void rare_event(double draw) {
    switch (pick(rare_, draw)) {
      case entry:
        return enter(now_ + constants_.exit_age - constants_.entry_age);
      case man_leaves:
        return leave(any_of(by_sex_[male]));
      case woman_leaves:
        return leave(any_of(by_sex_[female]));
      case progression:
        return progress();
      default:
        return offer_treatment();
    }
  }

  static constexpr double gone = -1;
  static constexpr std::size_t exposures = std::size_t{2} * infected_stages;

  const Constants& constants_;
  const Parameters& parameters_;
  winnow::Random random_;
  std::array<double, exposures> hazard_{};
  std::array<double, infected_stages> progression_rate_{};
  std::array<double, 2> parting_rate_{};

  double now_ = first_year;
  Behaviour behaviour_{};
  Pairing pairing_;
  double entry_rate_ = 0, infection_rate_ = 0, rare_rate_ = 0;
  std::array<double, 5> rare_{};

  PartnershipNetwork network_;
  Pools<2> by_sex_;
  Pools<12> available_;
  Pools<infected_stages> by_stage_;
  Pools<2> by_duration_;
  Pools<exposures> discordant_;
  std::vector<double> exit_times_;
  std::size_t oldest_ = 0;
  std::array<int, 2> infected_{};
  std::vector<double> women_by_year_;
  Census census_;
};

}  // namespace

Census simulate(const Constants& constants, const Parameters& parameters, winnow::Random& random) {
  return Simulation(constants, parameters, winnow::Random(random())).run();
}

}  // namespace mukwano
