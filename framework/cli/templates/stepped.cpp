// An outbreak on a network of contacts, followed person by person and day by day.
#include <winnow/kit.hpp>

namespace kit = winnow::kit;

class NetworkOutbreak : public kit::SteppedModel<NetworkOutbreak> {
 public:
  using SteppedModel::SteppedModel;

  enum Health { susceptible, exposed, infectious, recovered };
  using World = kit::People<Health>;  // all that changes during a run

  void prepare() { network_ = kit::FixedNetwork::random(people_, 10); }

  World start(Now& /*now*/) const {
    World town(people_, susceptible);
    for (Person person = 0; person < first_cases_; ++person) town.move(person, infectious);
    return town;
  }

  void step(World& town, Now& now) const {
    const double spread = now[spread_] * (1 - cut_);
    const std::vector<Person> incubating = town.in(exposed);
    network_.for_each(town.in(infectious), [&](Person person, auto contacts) {
      kit::Draws today = now.draws(illness_, person);
      for (const Person contact : contacts) {
        if (today.chance(spread) && town.is(contact, susceptible)) town.move(contact, exposed);
      }
      if (today.chance(1 / now[days_ill_])) town.move(person, recovered);
    });
    for (const Person person : incubating) {
      if (!now.draws(onset_, person).chance(1 / days_latent_)) continue;
      town.move(person, infectious);
      ++now[cases_];
    }
    now[ill_] = town.count(infectious);
  }

 private:
  double days_ = duration("days", 60);
  std::size_t people_ = integer_option("people", 5000, "each has about ten contacts", {20, 1e8});
  std::size_t first_cases_ = integer_option("first_cases", 10, "infectious at first", {1, 1e8});
  double days_latent_ = option("days_latent", 3, "mean time from infection to onset", {1, 100});
  double cut_ = option("cut", 0, "share of transmission that is stopped", winnow::probability);
  Input spread_ = input("spread", 0.02, 0.1, {"/day", "chance of infecting each contact"});
  Input days_ill_ = input("days_ill", 3, 8, {"days", "mean length of the illness"});
  Series cases_ = series("cases", {"people", "who fall ill on this day"});
  Series ill_ = series("infectious", {"people", "who are ill at its end"});
  Purpose illness_ = purpose("illness"), onset_ = purpose("onset");
  kit::FixedNetwork network_;
};

WINNOW_PLUGINS(winnow::simulator<NetworkOutbreak>("NAME", "An outbreak on a network of contacts"))
