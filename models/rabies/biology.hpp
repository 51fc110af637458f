#pragma once

#include <cstdint>

namespace rabies {

enum Month : std::uint8_t { january = 0, february = 1, april = 3, may = 4, december = 11 };

enum Age : std::uint8_t { adult, juvenile };

struct Biology {
  double adult_deaths, juvenile_deaths, hunted;  ///< a month
  int birth_month;
  double young;            ///< per adult, at balance
  double spring_survival;  ///< from 1 January to the births
  double birth_factor;
  double turning_rabid;  ///< chance a month that incubation ends
  double january_number;

  double survival(Age age, bool winter) const {
    return (1 - (age == adult ? adult_deaths : juvenile_deaths)) * (winter ? 1 - hunted : 1);
  }
  /// The mean number born to all adults in this month. It is negative if they are very crowded.
  double births(int month, double adults) const {
    if (month != birth_month || adults == 0) return 0;
    const double crowding = adults / (spring_survival * january_number);
    return adults * young * birth_factor * (1.6 - 0.6 * crowding);
  }
};

}  // namespace rabies
