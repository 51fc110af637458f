#pragma once

#include <boost/random/exponential_distribution.hpp>

#include "epidemic.hpp"

namespace influenza {

/// Simulates transmission at a cost proportional to the infections, not to the pairs of people. A
/// trial with probability p is equivalent to a Poisson process with mean −ln(1 − p) having an
/// event. So all of a day's contacts are laid end to end, each with at least that length, and one
/// process runs along them. At each event, the contact is infected with probability true length ÷
/// allotted length.
class SparseContacts {
 public:
  explicit SparseContacts(Epidemic<SparseContacts>& epidemic)
      : epidemic_(epidemic), city_(epidemic.population) {}

  void spread(Id source, float infectiousness, bool withdrawn) {
    const Resident& person = city_.people[source];
    const std::size_t maturity = person.child() ? 0 : 1;
    const auto everyone = [](Id /*id*/) { return 1.0F; };
    const Id home = source - person.household_before;
    mix_nearby(home, person.household_size, infectiousness, household_contact[maturity], everyone);
    if (withdrawn) return;

    const bool closed = epidemic_.schools_closed();
    mix_nearby(source - person.cluster_before, person.cluster_size, infectiousness,
               cluster_contact[maturity], everyone);
    mix_in(person.neighbourhood, infectiousness, neighbourhood_contact, everyone);
    mix_in(person.community, infectiousness, community_contact, everyone);

    const auto halved_unless_freed = [&](Id id) {
      return closed && !person.freed_by_closure() && !city_.people[id].freed_by_closure() ? 0.5F
                                                                                          : 1.0F;
    };
    const float by_day = closed ? 2 * infectiousness : infectiousness;
    mix_in(person.day_neighbourhood, by_day, neighbourhood_contact, halved_unless_freed);
    mix_in(person.day_community, by_day, community_contact, halved_unless_freed);
    if (person.at_home(closed)) {
      mix_nearby(home, person.household_size, infectiousness, household_contact[maturity],
                 [&](Id id) { return city_.people[id].at_home(closed) ? 1.0F : 0.0F; });
    } else {
      mix_in(person.activity, infectiousness, ByAge{1, 1, 1, 1, 1}, everyone);
    }
  }

 private:
  /// `share(id)` is at most 1, and multiplies the chance.
  template <class Share>
  void mix_in(Id number, float infectiousness, const ByAge& contact, const Share& share) {
    const ContactGroup& group = city_.groups[number];
    mix(group.size, infectiousness * group.scale, contact, share,
        [&](Id k) { return city_.members[group.first + k]; });
  }

  template <class Share>
  void mix_nearby(Id first, Id size, float infectiousness, const ByAge& contact,
                  const Share& share) {
    mix(size, infectiousness, contact, share, [&](Id k) { return first + k; });
  }

  template <class Share, class Member>
  [[gnu::always_inline]] inline void mix(Id size, float force, const ByAge& contact,
                                         const Share& share, const Member& member) {
    constexpr float surest = 0.999F;
    // In every table the largest chance is at one end.
    const float most = std::min(force * std::max(contact[infant], contact[old]), surest);
    const double each = most < 0.5F ? most * (1 + most) : -std::log1p(-most);
    const double length = each * size;
    for (; next_event_ < length; next_event_ += exponential_(epidemic_.random)) {
      const Id id = member(std::min(static_cast<Id>(next_event_ / each), size - 1));
      if (!epidemic_.susceptible(id)) continue;
      const float chance = std::min(
          force * contact[epidemic_.age(id)] * share(id) * epidemic_.susceptibility(id), surest);
      const double place = each * epidemic_.random.uniform();
      if (place < chance || (place * (1 - chance) < chance && place < -std::log1p(-chance)))
        epidemic_.infect(id);
    }
    next_event_ -= length;
  }

  Epidemic<SparseContacts>& epidemic_;
  const Population& city_;
  boost::random::exponential_distribution<double> exponential_;
  double next_event_ = exponential_(epidemic_.random);
};

}  // namespace influenza
