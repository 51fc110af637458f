#pragma once

#include <array>
#include <cstdint>

namespace mukwano {

enum Sex : std::uint8_t { male, female };
enum Activity : std::uint8_t { low, high };
enum Duration : std::uint8_t { long_term, short_term };

/// The stage with CD4 >= 200 lasts an Erlang time of shape 2, so it is two stages in a row.
enum InfectionStage : std::uint8_t {
  primary,
  high_cd4_first,
  high_cd4_second,
  low_cd4,
  aids,
  art_from_low_cd4,
  art_from_aids,
  aids_after_art,
  susceptible
};
inline constexpr int infected_stages = susceptible;

inline constexpr int first_year = 1950;
inline constexpr int survey_year = 2008;

/// What stays the same over a study. The plugin's options give the values.
struct Constants {
  long initial_people;
  double initial_age_rate;
  double entry_age, exit_age;
  double entry_rate, early_growth;
  double male_share;
  std::array<double, 2> leaving_rate;  ///< by sex
  double short_duration_ratio;
  long hiv_year;
  double hiv_seed_share;
  double acts_per_year;
  std::array<double, infected_stages> stage_years, infectiousness;
  double treatment_start, treatment_full, treatment_rate;
};

struct Behaviour {
  std::array<double, 2> contact_rate;  ///< by activity
  std::array<double, 2> concurrency;   ///< by sex
};

/// The 22 inputs.
struct Parameters {
  std::array<double, 2> high_activity_share;  ///< by sex
  std::array<double, 2> low_activity_concurrent_share;
  double assortativity;
  std::array<Behaviour, 3> behaviour;
  std::array<double, 2> period_start;  ///< of the second and third behaviour
  double transmission, male_to_female_ratio;
  double long_duration;
};

}  // namespace mukwano
