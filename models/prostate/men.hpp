// The lives of a vector of men, side by side. Times are ages in years.
#pragma once

#include <cmath>

#include "constants.hpp"
#include "draws.hpp"

namespace prostate {

/// What each random number decides. For a test or a biopsy, the man's age is added to the purpose.
enum DrawPurpose : std::uint32_t {
  for_onset,
  for_other_death,
  for_grade,
  for_level,
  for_slope,
  for_cancer_slope,
  for_metastasis,
  for_symptoms,
  for_distant_symptoms,
  for_survival,
  for_treatment,
  for_test_noise = 0,
  for_biopsy = 100
};

HWY_INLINE Floats draw_onset(const KeyedDraws& draws, Words men) {
  return all(clock_start) + Sqrt(draws.exponential(men, for_onset) * all(2 / onset_rate));
}

HWY_INLINE Floats draw_other_death(const KeyedDraws& draws, Words men) {
  const Floats resistance = draws.exponential(men, for_other_death);
  Floats age = all(40);
  float spent = 0;
  HWY_UNROLL(16)
  for (std::size_t band = 0; band < life_table.size(); ++band) {
    const float hazard = life_table[band];
    age += Clamp(MulAdd(resistance, all(1 / hazard), all(-spent / hazard)), all(0), all(5));
    spent += 5 * hazard;
  }
  return age;
}

/// The constants, laid out to be looked up by each lane.
struct Tables {
  static constexpr int row = 32;
  std::array<float, 4 * row> cumulative_hazard{};        ///< by stage and grade, then by year
  std::array<float, 2 * row> treated{}, hazard_ratio{};  ///< by grade, then by band of age
  float negative_slopes = negative_share(psa_slope);
  float negative_low_grade = negative_share(low_grade_slope);
  float negative_high_grade = negative_share(high_grade_slope);

  explicit Tables(bool treatment) {
    for (std::size_t kind = 0; kind < 4; ++kind) {
      for (std::size_t year = 0; year <= survival_years; ++year)
        cumulative_hazard[kind * row + year] = -std::log(survival[kind][year]);
    }
    for (std::size_t grade = 0; grade < 2; ++grade) {
      for (std::size_t band = 0; band < treated_share[grade].size(); ++band) {
        treated[grade * row + band] = treatment ? treated_share[grade][band] : 0;
        hazard_ratio[grade * row + band] = std::pow(age_ratio[grade], static_cast<float>(band));
      }
    }
  }

  static float negative_share(Normal normal) {
    return std::erfc(normal.mean / normal.sd / std::numbers::sqrt2_v<float>) / 2;
  }
};

/// Men whose cancer begins before they would die of something else.
class Men {
 public:
  HWY_INLINE Men(const KeyedDraws& draws, const Tables& tables, Words ids, Floats onset_age,
                 Floats other_death_age)
      : onset(onset_age), other_death(other_death_age), draws_(draws), tables_(tables), ids_(ids) {
    const Floats time = onset - all(clock_start);
    high_grade = draws.uniform(ids, for_grade) < time * all(high_grade_rate);
    const auto by_grade = [&](float low, float high) {
      return IfThenElse(high_grade, all(high), all(low));
    };
    const Floats level = MulAdd(normal_quantile(draws.uniform(ids, for_level)), all(psa_level.sd),
                                all(psa_level.mean));
    const Floats slope = positive_normal(for_slope, all(psa_slope.mean), all(psa_slope.sd),
                                         all(tables.negative_slopes));
    growth_ = slope + positive_normal(
                          for_cancer_slope, by_grade(low_grade_slope.mean, high_grade_slope.mean),
                          by_grade(low_grade_slope.sd, high_grade_slope.sd),
                          by_grade(tables.negative_low_grade, tables.negative_high_grade));
    log_psa_at_onset_ = MulAdd(slope, time, level);

    // Hazards are in proportion to PSA, so each event comes at a set exposure to it since onset.
    const auto exposure = [&](DrawPurpose purpose, float rate) {
      return draws.exponential(ids, purpose) * all(1 / rate);
    };
    const Floats to_spread = exposure(for_metastasis, metastasis_rate);
    const Floats to_show = exposure(for_symptoms, symptom_rate);
    const Floats to_show_distant =
        to_spread + exposure(for_distant_symptoms, symptom_rate * distant_symptom_ratio);
    const Floats pace = growth_ * Exp(floats, Neg(log_psa_at_onset_));
    const auto age_at = [&](Floats amount) {
      return onset + Log1p(floats, amount * pace) / growth_;
    };
    shows_distant = to_spread <= to_show;
    metastasis = age_at(to_spread);
    symptoms = age_at(IfThenElse(shows_distant, to_show_distant, to_show));
    frailty_ = draws.exponential(ids, for_survival);
    reluctance_ = draws.uniform(ids, for_treatment);
  }

  /// The logarithm of a test's result, at an age after onset.
  HWY_INLINE Floats measured(int age) const {
    const Floats noise = normal_quantile(draws_.uniform(ids_, for_test_noise + age));
    return MulAdd(noise, all(test_sd), MulAdd(growth_, all(age) - onset, log_psa_at_onset_));
  }

  /// Whether a referral after this test would lead to a biopsy that finds the cancer. With a
  /// `sensitivity` of 1, that is any biopsy.
  HWY_INLINE Flags biopsy_finds(int age, Floats log_psa,
                                float sensitivity = local_sensitivity) const {
    constexpr float log_7 = 1.9459101F;
    const auto& [low, middle, high] = biopsy_uptake[uptake_band(age)];
    const Floats uptake =
        IfThenElse(log_psa < all(log_7), all(low),
                   IfThenElse(log_psa < all(std::numbers::ln10_v<float>), all(middle), all(high)));
    return draws_.uniform(ids_, for_biopsy + age) <
           IfThenElse(all(age) < metastasis, uptake * all(sensitivity), uptake);
  }

  /// The age at death after a diagnosis at this age and stage. However early that is, the cancer's
  /// clock starts when symptoms would have come.
  HWY_INLINE Floats death(Floats age, Flags distant) const {
    const Floats grade_row = IfThenElseZero(high_grade, all(Tables::row));
    const Floats band = grade_row + Floor(Clamp((age - all(50)) / all(5), all(0), all(6)));
    const Flags treated = reluctance_ < look_up(tables_.treated.data(), band);
    const Floats ratio = look_up(tables_.hazard_ratio.data(), band) *
                         IfThenElse(treated, all(treatment_ratio), all(1));
    const Floats lethal = IfThenElse(distant, frailty_, frailty_ / ratio);

    const Floats row = grade_row + IfThenElseZero(distant, all(2 * Tables::row));
    const auto hazard_by = [&](Floats year) {
      return look_up(tables_.cumulative_hazard.data(), row + year);
    };
    Floats year = all(0);
    for (const float step : {16, 8, 4, 2, 1}) {
      const Floats later = Min(year + all(step), all(survival_years - 1));
      year = IfThenElse(hazard_by(later) <= lethal, later, year);
    }
    const Floats before = hazard_by(year);
    return Min(symptoms + year + (lethal - before) / (hazard_by(year + all(1)) - before),
               other_death);
  }

  Floats onset, other_death, metastasis, symptoms;
  Flags high_grade, shows_distant;

 private:
  static HWY_INLINE Floats look_up(const float* table, Floats index) {
    return GatherIndex(floats, table, ConvertTo(integers, index));
  }

  /// Draws from a normal truncated to positive values. The floor keeps a growth rate above 0.
  HWY_INLINE Floats positive_normal(DrawPurpose purpose, Floats mean, Floats sd,
                                    Floats negative_share) const {
    const Floats above = (all(1) - negative_share) * draws_.uniform(ids_, purpose);
    return Max(NegMulAdd(normal_quantile(above), sd, mean), all(1e-7F));
  }

  const KeyedDraws& draws_;
  const Tables& tables_;
  Words ids_;
  Floats log_psa_at_onset_, growth_, frailty_, reluctance_;
};

}  // namespace prostate
