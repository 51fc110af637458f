#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace mukwano {

using Id = std::int32_t;
inline constexpr Id nobody = -1;

/// Sorts numbered items into N pools. Moving an item and drawing one take constant time.
template <std::size_t N>
class Pools {
 public:
  void add(Id item, std::size_t pool) {
    if (static_cast<std::size_t>(item) >= places_.size()) places_.resize(2 * item + 1024);
    places_[item] = {static_cast<Id>(pool), static_cast<Id>(members_[pool].size())};
    members_[pool].push_back(item);
  }

  void remove(Id item) {
    const Place place = places_[item];
    auto& members = members_[place.pool];
    const Id last = members.back();
    members[place.index] = last;
    places_[last].index = place.index;
    members.pop_back();
  }

  void move(Id item, std::size_t pool) {
    remove(item);
    add(item, pool);
  }

  const std::vector<Id>& operator[](std::size_t pool) const { return members_[pool]; }
  double count(std::size_t pool) const { return static_cast<Id>(members_[pool].size()); }

 private:
  struct Place {
    Id pool, index;
  };
  std::array<std::vector<Id>, N> members_;
  std::vector<Place> places_;
};

}  // namespace mukwano
