#pragma once

#include <array>
#include <vector>

#include "parameters.hpp"
#include "pools.hpp"

namespace mukwano {

struct Person {
  Sex sex;
  Activity activity;
  bool concurrent;  ///< in the high concurrency group
  Stage stage = susceptible;
  bool present = true;
  Id first_partnership = nobody;
  Id partner_count = 0;
};

/// Arrays are by sex. `next` and `previous` chain each partner's partnerships.
struct Partnership {
  std::array<Id, 2> person, next, previous;
  Duration duration;
};

/// Who is whose partner, in two flat arrays. The slots of ended partnerships are used again.
class Network {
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
    for (Id id = people_[who].first_partnership; id != nobody;) {
      const Id next = partnerships_[id].next[sex];
      visit(id);
      id = next;
    }
  }

  bool are_partners(Id man, Id woman) const {
    const Id fewer = people_[man].partner_count < people_[woman].partner_count ? man : woman;
    bool found = false;
    for_partnerships(fewer, [&](Id id) {
      found |= partnerships_[id].person[male] == man && partnerships_[id].person[female] == woman;
    });
    return found;
  }

  Id join(Id man, Id woman, Duration duration) {
    if (unused_.empty()) {
      unused_.push_back(static_cast<Id>(partnerships_.size()));
      partnerships_.emplace_back();
    }
    const Id id = unused_.back();
    unused_.pop_back();
    Partnership& link = partnerships_[id];
    link = {{man, woman}, {}, {nobody, nobody}, duration};
    for (const Sex sex : {male, female}) {
      Person& partner = people_[link.person[sex]];
      link.next[sex] = partner.first_partnership;
      if (link.next[sex] != nobody) partnerships_[link.next[sex]].previous[sex] = id;
      partner.first_partnership = id;
      ++partner.partner_count;
    }
    return id;
  }

  void part(Id id) {
    const Partnership& link = partnerships_[id];
    for (const Sex sex : {male, female}) {
      Person& partner = people_[link.person[sex]];
      const Id previous = link.previous[sex];
      (previous == nobody ? partner.first_partnership : partnerships_[previous].next[sex]) =
          link.next[sex];
      if (link.next[sex] != nobody) partnerships_[link.next[sex]].previous[sex] = previous;
      --partner.partner_count;
    }
    unused_.push_back(id);
  }

 private:
  std::vector<Person> people_;
  std::vector<Partnership> partnerships_;
  std::vector<Id> unused_;
};

}  // namespace mukwano
