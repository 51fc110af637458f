// The course of each infection and the response to the epidemic, apart from who infects whom.
#pragma once

#include <algorithm>
#include <winnow/host.hpp>

#include "population.hpp"

namespace influenza {

struct EpidemicSettings {
  int days;
  std::size_t seeds;        ///< people picked on the first morning
  std::size_t daily_seeds;  ///< and on each later one
  double ascertained_share, response_threshold;
  int response_delay, closure_days;
  bool antivirals, commuters_get_none;
};

struct EpidemicCourse {
  std::vector<double> ill_by_day{};
  std::array<double, 5> ill_by_age{};
  double infected = 0;
  double infected_by_seeds = 0;  ///< by those of the first morning
  int response_day = 0;          ///< the first day on which it acts; `days` if it never does
};

/// An infected person. `symptoms` and `withdrawal` are the days of infectiousness after which each
/// begins.
struct Case {
  static constexpr std::int8_t never = 100;

  Id id;
  std::uint8_t curve;
  std::int8_t symptoms, withdrawal;
  bool ascertained;
};

/// `Contacts` has `void spread(Id source, float infectiousness, bool withdrawn)`, which
/// calls `infect` for each person that the source infects today.
template <class Contacts>
class Epidemic {
 public:
  Epidemic(const Population& city, const EpidemicSettings& settings, double r0, double vaccinated,
           winnow::Random& stream)
      : population(city),
        random(stream),
        settings_(settings),
        beta_(static_cast<float>(std::max(0.0, (r0 - 0.068) / 5.592))),
        states_(city.people.size()),
        dosed_until_(settings.antivirals ? states_.size() : 0, -1),
        response_day_(settings.days) {
    for (std::size_t id = 0; id < states_.size(); ++id)
      states_[id] = city.people[id].age | (random.chance(vaccinated) ? has_vaccine : 0);
  }

  EpidemicCourse run(const winnow::Host& host) {
    Contacts contacts(*this);
    for (; day_ < settings_.days; ++day_) {
      host.throw_if_cancelled();
      // FluTE counts the first night of a closure too, so schools shut for a day less.
      closed_ = day_ >= response_day_ && day_ < response_day_ + settings_.closure_days - 1;
      for (std::size_t left = day_ == 0 ? settings_.seeds : settings_.daily_seeds; left > 0;
           --left) {
        const auto id = static_cast<Id>(random.below(states_.size()));
        if (susceptible(id)) infect(id);
      }
      if (day_ == 0) first_seeds_ = fresh_.size();
      double ill = 0;
      for (int stage = 0; stage < std::min(infectious_days, day_); ++stage)
        ill += transmit(contacts, stage);
      outcome_.ill_by_day.push_back(ill);
      end_day();
    }
    outcome_.response_day = std::min(response_day_, settings_.days);
    return outcome_;
  }

  AgeGroup age(Id id) const { return static_cast<AgeGroup>(states_[id] & age_bits); }
  bool susceptible(Id id) const { return (states_[id] & was_infected) == 0; }
  float susceptibility(Id id) const { return protection(id, &Protection::susceptibility); }
  bool schools_closed() const { return closed_; }

  void infect(Id id) {
    states_[id] |= was_infected;
    Case fresh{id, static_cast<std::uint8_t>(random.below(viral_loads.size())), Case::never,
               Case::never, false};
    if (random.chance(symptomatic_share * protection(id, &Protection::symptoms))) {
      fresh.symptoms = static_cast<std::int8_t>(
          1 + std::min<std::size_t>(2, pick(incubation_shares, random.uniform())));
      const std::size_t wait = pick(withdrawal_shares[std::min(age(id), young)], random.uniform());
      if (wait < 3) fresh.withdrawal = static_cast<std::int8_t>(fresh.symptoms + wait);
      fresh.ascertained = random.chance(settings_.ascertained_share);
    }
    fresh_.push_back(fresh);
  }

  const Population& population;
  winnow::Random& random;

 private:
  static constexpr std::uint8_t age_bits = 7, was_infected = 8, has_vaccine = 16;

  bool dosed(Id id, int day) const { return settings_.antivirals && dosed_until_[id] >= day; }

  float protection(Id id, float Protection::*effect) const {
    return ((states_[id] & has_vaccine) != 0 ? vaccine.*effect : 1) *
           (dosed(id, day_) ? antiviral.*effect : 1);
  }

  std::vector<Case>& cohort(int stage) {
    return cohorts_[(day_ + infectious_days - 1 - stage) % infectious_days];
  }

  /// Returns how many of these cases have symptoms today.
  double transmit(Contacts& contacts, int stage) {
    const std::vector<Case>& cases = cohort(stage);
    std::size_t ill = 0;
    for (std::size_t i = 0; i < cases.size(); ++i) {
      __builtin_prefetch(&population.people[cases[std::min(i + 8, cases.size() - 1)].id]);
      const Case& one = cases[i];
      const bool symptoms = stage > one.symptoms;
      ill += symptoms ? 1 : 0;
      const float load =
          (viral_loads[one.curve][stage] - 0.5F) * (symptoms ? 2.0F / 14 : 1.0F / 14);
      const std::size_t before = fresh_.size();
      contacts.spread(one.id, beta_ * load * protection(one.id, &Protection::infectiousness),
                      stage > one.withdrawal);
      if (stage == day_ - 1 && i < first_seeds_)
        outcome_.infected_by_seeds += static_cast<double>(fresh_.size() - before);
    }
    return static_cast<double>(ill);
  }

  void end_day() {
    for (int stage = 1; stage < infectious_days; ++stage) {
      for (const Case& one : cohort(stage)) {
        if (stage == one.symptoms) ++outcome_.ill_by_age[age(one.id)];
        if (stage != one.symptoms + 1 || !one.ascertained) continue;
        ++ascertained_;
        if (settings_.antivirals && day_ >= response_day_) treat_household(one.id);
      }
    }
    if (!triggered_ &&
        ascertained_ > settings_.response_threshold * static_cast<double>(states_.size())) {
      triggered_ = true;
      response_day_ = day_ + settings_.response_delay + 1;
    }
    outcome_.infected += static_cast<double>(fresh_.size());
    cohort(infectious_days - 1).swap(fresh_);
    fresh_.clear();
  }

  /// A case takes two tablets a day, and each housemate one.
  void treat_household(Id patient) {
    const Resident& person = population.people[patient];
    if (person.commutes && settings_.commuters_get_none) return;
    const Id first = patient - person.household_before;
    for (Id id = first; id < first + person.household_size; ++id) {
      const bool under_way = dosed(id, day_ + 1);
      if (under_way && id != patient) continue;
      const int tablets = under_way                       ? dosed_until_[id] - day_
                          : random.chance(stopping_share) ? 2
                                                          : course_tablets;
      dosed_until_[id] =
          static_cast<std::int16_t>(day_ + (id == patient ? (tablets + 1) / 2 : tablets));
    }
  }

  const EpidemicSettings& settings_;
  float beta_;
  /// Flags packed with the age, so that a contact reads one byte.
  std::vector<std::uint8_t> states_;
  std::vector<std::int16_t> dosed_until_;
  std::array<std::vector<Case>, infectious_days> cohorts_;  ///< by the day of infection
  std::vector<Case> fresh_;
  std::size_t first_seeds_ = 0;
  int day_ = 0;
  int response_day_;
  double ascertained_ = 0;
  bool triggered_ = false;
  bool closed_ = false;
  EpidemicCourse outcome_;
};

}  // namespace influenza
