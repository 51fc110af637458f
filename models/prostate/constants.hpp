// The constants of the PSA growth and prostate cancer model. docs/models.md gives their sources.
#pragma once

#include <array>
#include <cstddef>

namespace prostate {

inline constexpr float clock_start = 35;  ///< the age from which PSA and the onset hazard grow
inline constexpr int first_test_age = 40;
inline constexpr int last_test_age = 74;
inline constexpr double days_per_year = 365.25;

struct Normal {
  float mean, sd;
};

/// ln PSA = level + slope × t + cancer slope × (time since onset). Slopes are never negative.
inline constexpr Normal psa_level{-1.609F, 0.2384F};
inline constexpr Normal psa_slope{0.04463F, 0.0430F};
inline constexpr Normal low_grade_slope{0.0397F, 0.0913F};
inline constexpr Normal high_grade_slope{0.1678F, 0.3968F};
inline constexpr float test_sd = 0.28792F;

inline constexpr float onset_rate = 0.0005F;       ///< × t
inline constexpr float high_grade_rate = 0.006F;   ///< × t at onset: the chance of a high grade
inline constexpr float metastasis_rate = 0.0004F;  ///< × PSA
inline constexpr float symptom_rate = 0.0015F;     ///< × PSA
inline constexpr float distant_symptom_ratio = 19.1334F;

/// Yearly hazards of death from other causes, in five-year bands from 40 to 120.
inline constexpr std::array<float, 16> life_table{.00318, .00374, .00525, .00812, .01300, .02163,
                                                  .03083, .04784, .07561, .11895, .17456, .23797,
                                                  .29941, .37342, .46591, .58154};

/// The chance that a referral leads to a biopsy: by age (under 60, 65, 70, 75), then by measured
/// PSA (under 7, under 10, more).
inline constexpr std::array<std::array<float, 3>, 4> biopsy_uptake{
    {{.4584, .5556, .8167}, {.4033, .6438, .7281}, {.3579, .4649, .6792}, {.3392, .5578, .6122}}};
inline constexpr float local_sensitivity = 0.925F;

/// The chance that local cancer is treated: by grade, then by five years of age from 50.
inline constexpr std::array<std::array<float, 7>, 2> treated_share{
    {{.89, .91, .90, .85, .74, .58, .58}, {.78, .83, .81, .76, .64, .48, .48}}};
inline constexpr float treatment_ratio = 0.62F;
/// By grade: the hazard ratio of local cancer for each five years of age from 50 to 80.
inline constexpr std::array<float, 2> age_ratio{1.15415F, 0.98632F};

/// Cancer-specific survival at each year from diagnosis: local and distant, each low and high
/// grade.
inline constexpr std::size_t survival_years = 20;
inline constexpr std::array<std::array<float, survival_years + 1>, 4> survival{
    {{1,     .9956, .9901, .9833, .9752, .9659, .9553, .9436, .9311, .9179, .9045,
      .8911, .8781, .8657, .8543, .8439, .8347, .8268, .8201, .8146, .8102},
     {1,     .9358, .8661, .7929, .7185, .6452, .5753, .5104, .4517, .4000, .3552,
      .3171, .2854, .2592, .2378, .2207, .2071, .1963, .1880, .1816, .1768},
     {1,     .8820, .7728, .6739, .5862, .5098, .4442, .3887, .3423, .3037, .2720,
      .2461, .2251, .2081, .1944, .1835, .1749, .1681, .1627, .1586, .1555},
     {1,     .8321, .6762, .5401, .4273, .3379, .2696, .2188, .1817, .1551, .1361,
      .1228, .1136, .1073, .1031, .1004, .0987, .0976, .0970, .0966, .0964}}};

/// 0 to 3, for the ages 40-44, 45-49, 50-54 and 55-74.
constexpr std::size_t threshold_band(int age) { return age >= 55 ? 3 : (age - 40) / 5; }
constexpr std::size_t uptake_band(int age) { return age < 60 ? 0 : (age - 55) / 5; }

}  // namespace prostate
