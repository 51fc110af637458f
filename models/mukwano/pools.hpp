#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace mukwano {

using Id = std::uint32_t;

/// Sorts numbered items into N pools. Moving an item and drawing one take constant time.
template <std::size_t N>
class Pools {
 public:
  /// Call this before an item is first added.
  void make_room(Id item) {
    if (item >= places_.size()) grow(places_, item);
  }

  void add(Id item, std::size_t pool) {
    places_[item] = sizes_[pool] * stride + static_cast<Id>(pool);
    if (sizes_[pool] == members_[pool].size()) [[unlikely]]
      grow(members_[pool], sizes_[pool]);
    members_[pool][sizes_[pool]++] = item;
  }

  void remove(Id item) {
    const Id place = places_[item];
    std::vector<Id>& members = members_[place % stride];
    const Id last = members[--sizes_[place % stride]];
    members[place / stride] = last;
    places_[last] = place;
  }

  std::span<const Id> operator[](std::size_t pool) const {
    return {members_[pool].data(), sizes_[pool]};
  }
  double count(std::size_t pool) const { return static_cast<std::int32_t>(sizes_[pool]); }

 private:
  static constexpr Id stride = 16;  ///< a place holds both a pool and an index in it
  static_assert(N <= stride);

  [[gnu::noinline]] static void grow(std::vector<Id>& items, std::size_t past) {
    items.resize(2 * past + 256);
  }

  std::array<Id, N> sizes_{};
  std::array<std::vector<Id>, N> members_;
  std::vector<Id> places_;
};

}  // namespace mukwano
