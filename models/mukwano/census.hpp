#pragma once

#include <array>
#include <vector>

#include "parameters.hpp"

namespace mukwano {

/// People of one sex with exactly one, and with two or more, partnerships of some type.
struct PartnerCounts {
  int one = 0;
  int several = 0;

  void add(int partnerships) {
    one += partnerships == 1 ? 1 : 0;
    several += partnerships > 1 ? 1 : 0;
  }
};

/// Both sexes together, at the middle of a year.
struct HeadCount {
  double people, infected, treated;
};

/// What a run observes. Arrays are by sex; counts are taken at mid-year.
struct Census {
  std::array<std::vector<double>, 2> prevalence;  ///< yearly from `first_year`
  std::array<int, 2> people{};                    ///< from here on, in `survey_year`
  std::array<PartnerCounts, 2> long_term, short_term, any;
  std::vector<HeadCount> yearly;  ///< from `first_year`
  long partnerships_formed = 0;
  long events = 0;  ///< over the whole run

  void survey(Sex sex, int long_partners, int short_partners) {
    ++people[sex];
    long_term[sex].add(long_partners);
    short_term[sex].add(short_partners);
    any[sex].add(long_partners + short_partners);
  }
};

}  // namespace mukwano
