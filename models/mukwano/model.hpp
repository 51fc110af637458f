// The inputs, options and outputs of the Mukwano model (Andrianakis et al. 2017, Tables 1 and 2).
#pragma once

#include <optional>
#include <stdexcept>
#include <winnow/model.hpp>

#include "census.hpp"
#include "parameters.hpp"

namespace mukwano {

/// `engine` runs the simulation, so that the tests can substitute a plain reference version.
template <auto engine>
class Mukwano : public winnow::Model {
 public:
  using Model::Model;

  void run(winnow::Run& run) const {
    const Census census = engine(constants_, read_parameters(run), run.random());
    const auto percent = [&](int count, Sex sex) { return 100.0 * count / census.people[sex]; };
    const auto prevalence = [&](Sex sex, double year) {
      return census.prevalence[sex][static_cast<std::size_t>(year - first_year)];
    };
    run[psm_] = census.people[male];
    run[psf_] = census.people[female];
    run[ampi_] = static_cast<double>(census.partnerships_formed) / census.people[male];
    run[p92m_] = prevalence(male, 1992);
    run[p92f_] = prevalence(female, 1992);
    run[p01m_] = prevalence(male, 2001);
    run[p01f_] = prevalence(female, 2001);
    run[p07m_] = prevalence(male, 2007);
    run[p07f_] = prevalence(female, 2007);
    run[m1l_] = percent(census.long_term[male].one, male);
    run[m1s_] = percent(census.short_term[male].one, male);
    run[m1_] = percent(census.any[male].one, male);
    run[m2l_] = percent(census.long_term[male].several, male);
    run[m2s_] = percent(census.short_term[male].several, male);
    run[m2_] = percent(census.any[male].several, male);
    run[w2l_] = percent(census.long_term[female].several, female);
    run[w2s_] = percent(census.short_term[female].several, female);
    run[w2_] = percent(census.any[female].several, female);
    for (std::size_t i = 0; i < prevalence_m_.times.size(); ++i) {
      run[prevalence_m_][i] = prevalence(male, prevalence_m_.times[i]);
      run[prevalence_f_][i] = prevalence(female, prevalence_f_.times[i]);
    }
    for (const auto& [counts, part] : head_counts_) {
      for (std::size_t i = 0; i < counts.times.size(); ++i)
        run[counts][i] =
            census.yearly.at(static_cast<std::size_t>(counts.times[i] - first_year)).*part;
    }
    if (events_) run[*events_] = static_cast<double>(census.events);
  }

 private:
  Parameters read_parameters(const winnow::Run& run) const {
    const auto within = [&](Input input, double lower, double upper) {
      if (!(run[input] >= lower && run[input] <= upper)) {
        throw std::domain_error("shares must be in [0, 1], and rates and durations not negative");
      }
      return run[input];
    };
    const auto share = [&](Input input) { return within(input, 0, 1); };
    const auto rate = [&](Input input) { return within(input, 0, 1e6); };
    return {.high_activity_share = {share(mhag_), share(whag_)},
            .low_activity_concurrent_share = {share(lmhc_), share(lwhc_)},
            .assortativity = share(mag_),
            .behaviour = {Behaviour{{rate(lacr1_), rate(hacr1_)}, {rate(mchc1_), rate(fchc1_)}},
                          Behaviour{{rate(lacr2_), rate(hacr2_)}, {rate(mchc2_), rate(fchc2_)}},
                          Behaviour{{rate(lacr3_), rate(hacr3_)}, {rate(mchc3_), rate(fchc3_)}}},
            .period_start = {run[sy2_], run[sy3_]},
            .transmission = rate(atp_),
            .male_to_female_ratio = rate(rtp_),
            .long_duration = within(dlp_, 1e-6, 1e6)};
  }

  Constants read_constants() const {
    using winnow::non_negative, winnow::positive, winnow::probability;
    Constants read{
        .initial_people = integer_option("initial_people", 1870, "adults in 1950", {1, 1e7}),
        .initial_age_rate =
            option("initial_age_rate", 0.035, "rate of the exponential ages in 1950", positive),
        .entry_age = option("entry_age", 15, "age at entry", {0, 100}),
        .exit_age = option("exit_age", 55, "age at which people leave", {0, 200}),
        .entry_rate = option("entry_rate", 0.125,
                             "yearly entries per woman alive when the entrants were born", {0, 1}),
        .early_growth = option("early_growth", 0.025, "yearly growth before 1950", {-0.2, 0.2}),
        .male_share = option("male_share", 0.48, "share of entrants who are male", probability),
        .leaving_rate = {option("male_leaving_rate", 0.011, "deaths and emigrations per man-year",
                                non_negative),
                         option("female_leaving_rate", 0.008,
                                "deaths and emigrations per woman-year", non_negative)},
        .short_duration_ratio = option("short_duration_ratio", 20,
                                       "long over short mean partnership duration", positive),
        .hiv_year = integer_option("hiv_year", 1978, "year in which HIV arrives", {1950, 2008}),
        .hiv_seed_share = option("hiv_seed_share", 0.05,
                                 "share of high-activity people infected then", probability),
        .acts_per_year = option("acts_per_year", 100, "sex acts per partnership", non_negative),
        .stage_years =
            by_stage(numbers_option("stage_years", {0.25, 7.5, 1.5, 0.85, 20, 10, 0.85},
                                    "mean years in: primary, CD4 >= 200, CD4 < 200, AIDS, ART from "
                                    "pre-AIDS, ART from AIDS, AIDS after ART",
                                    positive),
                     0.5),
        .infectiousness = by_stage(
            numbers_option("stage_infectiousness",
                           {1, 1 / 26.0, 7 / 26.0, 3.5 / 26, 0.08 / 26, 0.08 / 26, 3.5 / 26},
                           "relative infectiousness of the same stages", non_negative),
            1),
        .treatment_start = option("treatment_start", 2004, "year in which treatment begins"),
        .treatment_full = option("treatment_full", 2008, "year in which it reaches its full rate"),
        .treatment_rate =
            option("treatment_rate", 1, "full yearly rate of starting", non_negative)};
    if (read.exit_age <= read.entry_age) throw winnow::BadOption("exit_age must exceed entry_age");
    if (read.treatment_full < read.treatment_start) {
      throw winnow::BadOption("treatment_full must not come before treatment_start");
    }
    return read;
  }

  /// Spreads the seven published stages over the eight simulated ones.
  static std::array<double, infected_stages> by_stage(const std::vector<double>& given,
                                                      double high_cd4_factor) {
    if (given.size() != 7) {
      throw winnow::BadOption("stage_years and stage_infectiousness take 7 numbers each");
    }
    const double high_cd4 = given[1] * high_cd4_factor;
    return {given[0], high_cd4, high_cd4, given[2], given[3], given[4], given[5], given[6]};
  }

  std::vector<std::pair<Series, double HeadCount::*>> declare_head_counts() {
    if (!flag_option("count_people", false,
                     "add the series `people`, `infected` and `treated`, for costs"))
      return {};
    const auto yearly = [&](const char* name, const char* meaning) {
      return series(name, winnow::steps(1978, survey_year), {"people", meaning});
    };
    return {{yearly("people", "adults"), &HeadCount::people},
            {yearly("infected", "adults with HIV"), &HeadCount::infected},
            {yearly("treated", "adults who have begun treatment"), &HeadCount::treated}};
  }

  Constants constants_ = read_constants();

  Input mhag_ = input("mhag", 0.01, 0.5, {"", "share of men with high activity"});
  Input whag_ = input("whag", 0.01, 0.5, {"", "share of women with high activity"});
  Input mag_ = input("mag", 0, 1, {"", "mixing within activity groups"});
  Input hacr1_ = input("hacr1", 0, 10, {"/year", "high-activity contact rate, period 1"});
  Input lacr1_ = input("lacr1", 0, 2, {"/year", "low-activity contact rate, period 1"});
  Input sy2_ = input("sy2", 1986, 1992, {"year", "start of period 2"});
  Input hacr2_ = input("hacr2", 0, 10, {"/year", "high-activity contact rate, period 2"});
  Input lacr2_ = input("lacr2", 0, 2, {"/year", "low-activity contact rate, period 2"});
  Input sy3_ = input("sy3", 1998, 2002, {"year", "start of period 3"});
  Input hacr3_ = input("hacr3", 0, 10, {"/year", "high-activity contact rate, period 3"});
  Input lacr3_ = input("lacr3", 0, 2, {"/year", "low-activity contact rate, period 3"});
  Input atp_ = input("atp", 0, 1, {"", "mean chance of transmission per act, primary stage"});
  Input rtp_ = input("rtp", 1, 3, {"", "male-to-female over female-to-male transmission"});
  Input lmhc_ = input("lmhc", 0, 1, {"", "share of low-activity men with high concurrency"});
  Input lwhc_ = input("lwhc", 0, 1, {"", "share of low-activity women with high concurrency"});
  Input mchc1_ = input("mchc1", 0, 1, {"", "availability of partnered men, period 1"});
  Input fchc1_ = input("fchc1", 0, 1, {"", "availability of partnered women, period 1"});
  Input mchc2_ = input("mchc2", 0, 1, {"", "availability of partnered men, period 2"});
  Input fchc2_ = input("fchc2", 0, 1, {"", "availability of partnered women, period 2"});
  Input mchc3_ = input("mchc3", 0, 1, {"", "availability of partnered men, period 3"});
  Input fchc3_ = input("fchc3", 0, 1, {"", "availability of partnered women, period 3"});
  Input dlp_ = input("dlp", 5, 20, {"years", "mean duration of long partnerships"});

  Output psm_ = output("psm", {"people", "men in 2008"});
  Output psf_ = output("psf", {"people", "women in 2008"});
  Output ampi_ = output("ampi", {"/year", "new partnerships per man in 2008"});
  Output p92m_ = output("p92m", {"", "HIV prevalence in men, 1992"});
  Output p92f_ = output("p92f", {"", "HIV prevalence in women, 1992"});
  Output p01m_ = output("p01m", {"", "HIV prevalence in men, 2001"});
  Output p01f_ = output("p01f", {"", "HIV prevalence in women, 2001"});
  Output p07m_ = output("p07m", {"", "HIV prevalence in men, 2007"});
  Output p07f_ = output("p07f", {"", "HIV prevalence in women, 2007"});
  Output m1l_ = output("m1l", {"%", "men with one long partnership, 2008"});
  Output m1s_ = output("m1s", {"%", "men with one short partnership, 2008"});
  Output m1_ = output("m1", {"%", "men with one partnership, 2008"});
  Output m2l_ = output("m2l", {"%", "men with two or more long partnerships, 2008"});
  Output m2s_ = output("m2s", {"%", "men with two or more short partnerships, 2008"});
  Output m2_ = output("m2", {"%", "men with two or more partnerships, 2008"});
  Output w2l_ = output("w2l", {"%", "women with two or more long partnerships, 2008"});
  Output w2s_ = output("w2s", {"%", "women with two or more short partnerships, 2008"});
  Output w2_ = output("w2", {"%", "women with two or more partnerships, 2008"});
  Series prevalence_m_ =
      series("prevalence_m", winnow::steps(1978, survey_year), {"", "HIV prevalence in men"});
  Series prevalence_f_ =
      series("prevalence_f", winnow::steps(1978, survey_year), {"", "HIV prevalence in women"});
  std::vector<std::pair<Series, double HeadCount::*>> head_counts_ = declare_head_counts();
  std::optional<Output> events_ =
      flag_option("count_events", false, "add the output `events`, for benchmarks")
          ? std::optional(output("events", {"", "events in the run"}))
          : std::nullopt;
};

}  // namespace mukwano
