#pragma once

#include <array>
#include <vector>

#include "parameters.hpp"
#include "pools.hpp"

namespace mukwano {

/// Partnership 0 is a dummy that absorbs writes, so that the linked lists need no branch at their
/// ends.
inline constexpr Id none = 0;

struct Person {
  Sex sex;
  Activity activity;
  bool concurrent;  ///< in the high concurrency group
  InfectionStage stage = susceptible;
  Id first_partnership = none;
  Id partner_count = 0;
  Id partner_marks = 0;  ///< bit (id mod 32) of each partner since last single
};

/// Arrays are by sex. `next` and `previous` chain each partner's partnerships.
struct Partnership {
  std::array<Id, 2> person, next, previous;
  Duration duration;
};

/// Who is whose partner, in two flat arrays. The slots of ended partnerships are used again.
class PartnershipNetwork {
 public:
  Id add(const Person& person) {
    people_.push_back(person);
    return static_cast<Id>(people_.size() - 1);
  }
  Person& person(Id id) { return people_[id]; }
  const Person& person(Id id) const { return people_[id]; }
  const Partnership& partnership(Id id) const { return partnerships_[id]; }

  /// Calls visit(id) for each partnership of a person. It may end the one that it is given.
  template <class Visit>
  void for_partnerships(Id who, const Visit& visit) const {
    const Sex sex = people_[who].sex;
    for (Id id = people_[who].first_partnership; id != none;) {
      const Id next = partnerships_[id].next[sex];
      visit(id);
      id = next;
    }
  }

  bool are_partners(Id man, Id woman) const {
    if (((people_[man].partner_marks >> (woman % 32)) &
         (people_[woman].partner_marks >> (man % 32)) & 1U) == 0) {
      return false;
    }
    bool found = false;
    for_partnerships(man, [&](Id id) { found |= partnerships_[id].person[female] == woman; });
    return found;
  }

  Id join(Id man, Id woman, Duration duration) {
    if (unused_ == none) {
      unused_ = static_cast<Id>(partnerships_.size());
      partnerships_.emplace_back();
    }
    const Id id = unused_;
    Partnership& link = partnerships_[id];
    unused_ = link.next[male];
    link = {{man, woman}, {}, {none, none}, duration};
    for (const Sex sex : {male, female}) {
      Person& partner = people_[link.person[sex]];
      link.next[sex] = partner.first_partnership;
      partnerships_[partner.first_partnership].previous[sex] = id;
      partner.first_partnership = id;
      partner.partner_marks |= 1U << (link.person[1 - sex] % 32);
      ++partner.partner_count;
    }
    return id;
  }

  void part(Id id) {
    Partnership& link = partnerships_[id];
    for (const Sex sex : {male, female}) {
      Person& partner = people_[link.person[sex]];
      const Id previous = link.previous[sex];
      const Id next = link.next[sex];
      partnerships_[previous].next[sex] = next;
      partnerships_[next].previous[sex] = previous;
      // Masks are used because a condition would compile to an unpredictable branch.
      partner.first_partnership ^= (id ^ next) & -Id{previous == none};
      partner.partner_marks &= -Id{--partner.partner_count > 0};
    }
    link.next[male] = unused_;
    unused_ = id;
  }

 private:
  std::vector<Person> people_;
  std::vector<Partnership> partnerships_{1};
  Id unused_ = none;  ///< heads a chain of ended partnerships
};

}  // namespace mukwano
