#pragma once

#include "influenza/epidemic.hpp"

namespace twins {

/// The plain twin of the influenza model's transmission: a trial for each pair in each setting.
class AllPairs {
 public:
  explicit AllPairs(influenza::Epidemic<AllPairs>& epidemic) : epidemic_(epidemic) {}

  void spread(influenza::Id source, float infectiousness, bool withdrawn) {
    using namespace influenza;
    const Population& city = epidemic_.population;
    const Resident& from = city.people[source];
    const bool closed = epidemic_.schools_closed();
    const auto trial = [&](Id id, double contact) {
      if (epidemic_.susceptible(id) &&
          epidemic_.random.chance(contact * infectiousness * epidemic_.susceptibility(id)))
        epidemic_.infect(id);
    };
    const std::size_t maturity = from.child() ? 0 : 1;
    for (Id id = source - from.household_before, k = 0; k < from.household_size; ++id, ++k) {
      const Resident& to = city.people[id];
      trial(id, household_contact[maturity][to.age]);
      if (!withdrawn && from.at_home(closed) && to.at_home(closed))
        trial(id, household_contact[maturity][to.age]);
    }
    if (withdrawn) return;
    for (Id id = source - from.cluster_before, k = 0; k < from.cluster_size; ++id, ++k)
      trial(id, cluster_contact[maturity][epidemic_.age(id)]);

    const auto meet = [&](Id number, const ByAge& contact, bool freed) {
      const ContactGroup& group = city.groups[number];
      for (const Id id : std::span(city.members).subspan(group.first, group.size)) {
        const bool doubled =
            freed && (from.freed_by_closure() || city.people[id].freed_by_closure());
        trial(id, (doubled ? 2.0 : 1.0) * group.scale * contact[epidemic_.age(id)]);
      }
    };
    meet(from.neighbourhood, neighbourhood_contact, false);
    meet(from.community, community_contact, false);
    meet(from.day_neighbourhood, neighbourhood_contact, closed);
    meet(from.day_community, community_contact, closed);
    if (!(closed && from.schooled())) meet(from.activity, {1, 1, 1, 1, 1}, false);
  }

 private:
  influenza::Epidemic<AllPairs>& epidemic_;
};

}  // namespace twins
