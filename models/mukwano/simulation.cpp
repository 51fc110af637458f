// Every wait but ageing is exponential, so the run is Gillespie's method over pools of like
// individuals, with no event queue. People reach the exit age in the order in which they entered.
#include "simulation.hpp"

#include <algorithm>
#include <boost/random/exponential_distribution.hpp>
#include <cmath>
#include <numeric>

#include "network.hpp"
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
      const std::array<double, 4> pairing = pairing_rates();
      const double all_pairing = (pairing[0] + pairing[1]) + (pairing[2] + pairing[3]);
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
        const int groups = int{draw >= pairing[0]} + int{draw >= pairing[0] + pairing[1]} +
                           int{draw >= (pairing[0] + pairing[1]) + pairing[2]};
        if (pairing[groups] > 0) pair(Activity(groups / 2), Activity(groups % 2));
      } else if (draw < to_short) {
        part(any_of(by_duration_[draw < to_long ? long_term : short_term]));
      } else {
        draw < to_rare ? rare_event(draw - to_short) : transmit();
        update_rare_rates();
      }
    }
  }

  // ---- Partnerships

  /// Pools of the available: singles, and partnered people of the high concurrency group.
  static std::size_t pool(Sex sex, Activity activity, bool partnered) {
    return 4U * sex + 2U * activity + (partnered ? 1 : 0);
  }
  double availability(Sex sex, Activity activity) const {
    return available_.count(pool(sex, activity, false)) +
           behaviour_.concurrency[sex] * available_.count(pool(sex, activity, true));
  }

  /// The rate at which men of activity a and women of activity b pair, at index 2a + b.
  std::array<double, 4> pairing_rates() const {
    const auto& contact = behaviour_.contact_rate;
    const std::array men{contact[low] * availability(male, low),
                         contact[high] * availability(male, high)};
    const std::array women{contact[low] * availability(female, low),
                           contact[high] * availability(female, high)};
    const double like = parameters_.assortativity;
    constexpr double tiny = 1e-300;  // no demand at all gives rates of 0, not 0 / 0
    const double per_man = (1 - like) / (men[low] + men[high] + tiny);
    const double per_woman = (1 - like) / (women[low] + women[high] + tiny);
    std::array<double, 4> rates{};
    for (std::size_t i = 0; i < 4; ++i) {
      const double own_group = i == 0 || i == 3 ? like : 0;
      const double him = men[i / 2];
      const double her = women[i % 2];
      rates[i] = std::sqrt(him * her * (own_group + per_woman * her) * (own_group + per_man * him));
    }
    return rates;
  }

  Id any_of(const std::vector<Id>& items) { return items[random_.below(items.size())]; }

  Id draw_partner(Sex sex, Activity activity) {
    const bool partnered = random_.uniform() * availability(sex, activity) >=
                           available_.count(pool(sex, activity, false));
    return any_of(available_[pool(sex, activity, partnered)]);
  }

  void pair(Activity his, Activity hers) {
    const Id man = draw_partner(male, his);
    const Id woman = draw_partner(female, hers);
    if (network_.are_partners(man, woman)) return;
    const Duration duration = ((random_() & 1U) != 0 ? his : hers) == high ? short_term : long_term;
    const Id link = network_.join(man, woman, duration);
    by_duration_.add(link, duration);
    ++census_.partnerships_formed;
    for (const Id id : {man, woman}) {
      const Person& person = network_.person(id);
      if (person.partner_count > 1) continue;
      available_.remove(id);
      if (person.concurrent) available_.add(id, pool(person.sex, person.activity, true));
    }
    expose(link);
  }

  void part(Id link) {
    end_exposure(link);
    by_duration_.remove(link);
    network_.part(link);
    for (const Id id : network_.partnership(link).person) {
      const Person& person = network_.person(id);
      if (person.partner_count > 0) continue;
      if (person.concurrent) available_.remove(id);
      available_.add(id, pool(person.sex, person.activity, false));
    }
  }

  // ---- HIV

  /// The pool of a discordant partnership, by the stage and sex of its infected partner; else -1.
  int exposure(Id link) const {
    const auto& couple = network_.partnership(link).person;
    const Stage his = network_.person(couple[male]).stage;
    const Stage hers = network_.person(couple[female]).stage;
    if ((his == susceptible) == (hers == susceptible)) return -1;
    return hers == susceptible ? 2 * his + male : 2 * hers + female;
  }
  void expose(Id link) {
    if (const int kind = exposure(link); kind >= 0) {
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

  void set_stage(Id id, Stage stage) {
    Person& person = network_.person(id);
    network_.for_partnerships(id, [&](Id link) { end_exposure(link); });
    if (person.stage == susceptible) {
      ++infected_[person.sex];
    } else {
      by_stage_.remove(id);
    }
    person.stage = stage;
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
    set_stage(id, stage < aids ? Stage(stage + 1) : aids_after_art);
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
    by_sex_.add(id, sex);
    available_.add(id, pool(sex, activity, false));
  }

  void leave(Id id) {
    network_.for_partnerships(id, [&](Id link) { part(link); });
    Person& person = network_.person(id);
    if (person.stage != susceptible) {
      by_stage_.remove(id);
      --infected_[person.sex];
    }
    available_.remove(id);
    by_sex_.remove(id);
    person.present = false;
    while (oldest_ < exit_times_.size() && !network_.person(static_cast<Id>(oldest_)).present) {
      ++oldest_;
    }
  }

  /// The rates that pairing and parting, which are most events, leave unchanged.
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

  static constexpr std::size_t exposures = std::size_t{2} * infected_stages;

  const Constants& constants_;
  const Parameters& parameters_;
  winnow::Random random_;
  std::array<double, exposures> hazard_{};
  std::array<double, infected_stages> progression_rate_{};
  std::array<double, 2> parting_rate_{};

  double now_ = first_year;
  Behaviour behaviour_{};
  double entry_rate_ = 0, infection_rate_ = 0, rare_rate_ = 0;
  std::array<double, 5> rare_{};

  Network network_;
  Pools<2> by_sex_;
  Pools<8> available_;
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
