// Who lives, learns and works with whom. All runs share it.
#pragma once

#include <span>
#include <vector>
#include <winnow/random.hpp>

#include "census.hpp"
#include "constants.hpp"

namespace influenza {

using Id = std::uint32_t;

/// People who mix. Its scale multiplies the chances of contact.
struct ContactGroup {
  Id first = 0, size = 0;  ///< in `Population::members`
  float scale = 0;
};

enum class Daytime : std::uint8_t { home, retired, school, day_care, playgroup, work };

/// Members of a household or a cluster have consecutive ids. `household_before` and
/// `cluster_before` count the members who come before this one.
struct Resident {
  Id community, neighbourhood, day_community, day_neighbourhood;
  Id activity;  ///< the school, playgroup or work group; group 0 is empty
  AgeGroup age;
  Daytime daytime;
  std::uint8_t household_before, household_size, cluster_before, cluster_size;
  bool commutes;  ///< to another community

  bool child() const { return age <= pupil; }
  /// Whether this person's daytime contacts double while schools are closed.
  bool freed_by_closure() const { return age == pupil || daytime == Daytime::day_care; }
  bool schooled() const { return daytime == Daytime::school || daytime == Daytime::day_care; }
  bool at_home(bool closed) const { return daytime == Daytime::home || (closed && schooled()); }
};

struct Population {
  std::vector<Resident> people;
  std::vector<ContactGroup> groups;
  std::vector<Id> members;

  static Population build(const std::vector<Tract>& tracts, winnow::Random random);
};

}  // namespace influenza
