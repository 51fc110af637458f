// The constants of FluTE 1.13 (Chao et al. 2010).
#pragma once

#include <array>
#include <cstdint>

namespace influenza {

enum AgeGroup : std::uint8_t {
  infant,
  pupil,
  young,
  middle_aged,
  old
};  // 0-4, 5-18, 19-29, 30-64, 65+
using ByAge = std::array<float, 5>;

inline constexpr double community_size = 2000;
inline constexpr std::size_t neighbourhoods = 4;  ///< in a community
inline constexpr std::size_t cluster_households = 4;
inline constexpr std::size_t playgroup_size = 4;
inline constexpr double work_group_size = 20;

/// Chances of contact per pair and half-day, by the age of the person at risk. The first two are
/// from a child, then from an adult.
inline constexpr std::array<ByAge, 2> household_contact{
    {{.8, .8, .35, .35, .35}, {.25, .25, .4, .4, .4}}};
inline constexpr std::array<ByAge, 2> cluster_contact{
    {{.08, .08, .035, .035, .035}, {.025, .025, .04, .04, .04}}};
inline constexpr ByAge neighbourhood_contact{.0000435, .0001305, .000348, .000348, .000696};
inline constexpr ByAge community_contact{.0000109, .0000326, .000087, .000087, .000174};
inline constexpr float work_contact = .05F, high_school_contact = .0252F,
                       middle_school_contact = .03F, elementary_contact = .0348F,
                       day_care_contact = .12F, playgroup_contact = .28F;

inline constexpr int infectious_days = 6;
inline constexpr std::array<std::array<float, infectious_days>, 6> viral_loads{
    {{2.0, 5.5, 4.0, 5.5, 3.0, 0.5},
     {1.0, 6.0, 3.0, 1.5, 3.5, 1.3},
     {2.5, 5.0, 5.0, 3.0, 5.5, 3.5},
     {3.5, 5.5, 6.5, 5.5, 3.5, 4.0},
     {2.5, 3.0, 6.5, 6.5, 2.0, 0.8},
     {4.0, 5.0, 5.5, 7.5, 5.5, 1.3}}};
inline constexpr double symptomatic_share = 0.67;
inline constexpr std::array incubation_shares{.3, .5, .2};  ///< of 1, 2 and 3 days
/// The shares of symptomatic cases who stay home 0, 1 or 2 days after onset, for infants, pupils
/// and adults.
inline constexpr std::array<std::array<double, 3>, 3> withdrawal_shares{
    {{.304, .4002, .0392}, {.203, .3969, .1121}, {.100, .2997, .0947}}};

/// The factors by which a vaccine or an antiviral multiplies each of these.
struct Protection {
  float susceptibility, infectiousness, symptoms;
};
inline constexpr Protection vaccine{1 - .4F, 1 - .4F, 1 - .67F};
inline constexpr Protection antiviral{1 - .3F, 1 - .62F, 1 - .6F};
inline constexpr int course_tablets = 10;
inline constexpr double stopping_share = 0.05;  ///< the share of patients who take only two tablets

/// Returns the index of the share in which a uniform draw falls, or N if it is past them all.
template <std::size_t N>
std::size_t pick(const std::array<double, N>& shares, double uniform) {
  std::size_t place = 0;
  double total = 0;
  for (const double share : shares) place += uniform >= (total += share) ? 1 : 0;
  return place;
}

}  // namespace influenza
