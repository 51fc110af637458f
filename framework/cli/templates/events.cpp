// An outbreak in a town of households, followed from one event to the next.
#include <winnow/kit.hpp>

namespace kit = winnow::kit;

class HouseholdOutbreak : public kit::SteppedModel<HouseholdOutbreak> {
 public:
  using SteppedModel::SteppedModel;

  enum Health { susceptible, exposed, infectious, recovered };
  enum Kind { meeting_at_home, meeting_in_town, recovery, onset };
  struct Happening {
    Kind kind;
    Person person;
  };
  struct World {  // all that changes during a run
    kit::People<Health> people;
    kit::Events<Happening> events;
  };

  World start(Now& now) const {
    World town{{people_, susceptible}, {}};
    for (int k = 0; k < 10; ++k)
      fall_ill(town, now, town.people.draw(susceptible, now.draws(first_cases_)), 0);
    return town;
  }

  // A step is a day, at whose end the outputs are recorded and a run can stop.
  void step(World& town, Now& now) const {
    while (const auto event = town.events.next(now.time())) {
      const auto [kind, person] = event->what;
      if (kind == onset) {
        fall_ill(town, now, person, event->time);
        ++now[cases_];
      } else if (kind == recovery) {
        town.people.move(person, recovered);
      } else {
        meet(town, now, person, kind, event->time);
        plan_next(town, now, person, event->time);
      }
    }
    now[ill_] = town.people.count(infectious);
  }

 private:
  void fall_ill(World& town, Now& now, Person person, double time) const {
    town.people.move(person, infectious);
    plan_next(town, now, person, time);
  }

  // The rates compete, in the order of the kinds.
  void plan_next(World& town, Now& now, Person person, double time) const {
    const auto [wait, kind] =
        now.draws(illness_, person).first_of({at_home_, now[in_town_], 1 / now[days_ill_]});
    town.events.plan(time + wait, {static_cast<Kind>(kind), person});
  }

  void meet(World& town, Now& now, Person person, Kind where, double time) const {
    kit::Draws draws = now.draws(meetings_, person);
    const auto family = homes_.around(person);
    const Person other =
        where == meeting_at_home ? family[draws.below(family.size())] : draws.below(people_);
    if (!town.people.is(other, susceptible) || draws.chance(cut_)) return;
    town.people.move(other, exposed);
    town.events.plan(time + now.draws(incubation_, other).gamma(3, 1.5), {onset, other});
  }

  double days_ = duration("days", 60);
  std::size_t people_ = integer_option("people", 5000, "people in the town", {20, 1e8});
  double at_home_ = option("at_home", 0.3, "infectious meetings a day at home", {0, 100});
  double cut_ = option("cut", 0, "share of transmission that is stopped", winnow::probability);
  Input in_town_ = input("in_town", 0.1, 0.7, {"/day", "infectious meetings with anyone"});
  Input days_ill_ = input("days_ill", 3, 8, {"days", "mean length of the illness"});
  Series cases_ = series("cases", {"people", "who fall ill on this day"});
  Series ill_ = series("infectious", {"people", "who are ill at its end"});
  Purpose first_cases_ = purpose("first cases"), illness_ = purpose("illness");
  Purpose meetings_ = purpose("meetings"), incubation_ = purpose("incubation");
  kit::Households homes_{people_, {0.3, 0.35, 0.15, 0.15, 0.05}};  // of 1, 2, ... 5 people
};

WINNOW_PLUGINS(winnow::simulator<HouseholdOutbreak>("NAME", "An outbreak in a town of households"))
