#include "runtime/emulation/emulator_diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "numerics/statistics/normal.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/emulation/held_out.hpp"
#include "runtime/emulation/own_units.hpp"
#include "runtime/emulation/tuning.hpp"

namespace winnow {
namespace {

std::pair<Verdict, std::string> judge(const OutputValidation& output) {
  if (!output.leave_one_out) return {Verdict::failed, "it could not be fitted"};
  const ErrorMeasures& own = *output.leave_one_out;
  if (own.constant) return {Verdict::constant, "it has the same value in every run"};
  for (const auto& [measures, name] :
       {std::pair{output.leave_one_out, "left-out"}, {output.held_out, "held-out"}}) {
    if (!measures) continue;
    const auto points = static_cast<double>(measures->points);
    if (proportion_interval(measures->coverage * points, points).second <
        shared_tuning::least_coverage) {
      return {Verdict::overconfident, fmt::format("its 95% intervals cover only {:.0f}% of {} runs",
                                                  100 * measures->coverage, name)};
    }
  }
  if (own.points < shared_tuning::least_judged_points)
    return {Verdict::unchecked, "there are too few points to judge it"};
  if (std::isnan(own.explained))
    return {Verdict::unchecked, "its mean varies too little beside its noise to be judged"};
  const auto share_text = [](double share) {
    return fmt::format("{:.{}f}%", std::floor(1000 * std::max(share, 0.0)) / 10,
                       share > 0.99 ? 1 : 0);
  };
  const std::string reason =
      "it explains " + share_text(own.explained) + " of the variance that is not noise";
  if (own.explained < shared_tuning::least_explained) return {Verdict::imprecise, reason};
  if (own.points < shared_tuning::few_points &&
      own.explained < shared_tuning::least_explained_by_few)
    return {Verdict::unchecked, reason + ", but on too few points to be sure"};
  if (const double least =
          1 - std::max(own.parts.likely_most, own.parts.surveyed) / own.parts.signal;
      least < shared_tuning::least_explained) {
    return {Verdict::imprecise,
            "it may explain only " + share_text(least) + " of the variance that is not noise" +
                (own.parts.surveyed > own.parts.likely_most ? ", away from its runs"
                 : own.replicated                           ? ""
                                  : ", since no replicates show what is noise")};
  }
  if (output.held_out && output.held_out->explained < shared_tuning::least_explained_held_out &&
      output.held_out->parts.excess >
          (1 - shared_tuning::least_explained_held_out) * own.parts.signal)
    return {Verdict::imprecise,
            reason + ", but only " + share_text(output.held_out->explained) + " on held-out runs"};
  return {Verdict::good, reason};
}

/// One point's runs beside what was predicted there, in the output's own units.
struct SiteError {
  Replicates observed;
  Belief belief;
};

/// Splits the variance into signal and error. Noise comes from replicates where a site has them.
void measure_parts(const std::vector<SiteError>& sites, std::size_t inputs,
                   ErrorMeasures& measures) {
  const auto count = static_cast<double>(sites.size());
  const auto is_replicated = [](const SiteError& site) { return site.observed.count > 1; };
  measures.replicated =
      4 * static_cast<std::size_t>(std::ranges::count_if(sites, is_replicated)) >= sites.size();
  std::vector<double> means;
  std::vector<double> noises;
  std::vector<double> excesses;
  std::vector<double> claims;
  for (const SiteError& site : sites) {
    means.push_back(site.observed.mean);
    noises.push_back((is_replicated(site) ? site.observed.variance : site.belief.noise) /
                     site.observed.count);
    excesses.push_back(square(site.observed.mean - site.belief.mean) - noises.back());
    claims.push_back(site.belief.variance);
  }
  const double noise = mean_of(noises);
  const double excess = mean_of(excesses);
  const double excess_se = std::sqrt(variance_of(excesses) / count);
  // Where noise hides the errors, the emulator's own variance is the better guide to them.
  const double likely = std::max(excess + (noise < excess_se ? 2 * excess_se : 0),
                                 std::min(mean_of(claims), excess + 2 * excess_se));
  const double hidden = measures.replicated
                            ? 0
                            : noise * std::min(1.0, shared_tuning::hidden_misfit *
                                                        static_cast<double>(inputs) / count);
  measures.parts = {variance_of(means) - noise, noise * std::sqrt(2 / count), excess,
                    std::max(likely, 0.0) + hidden};
  measures.set_explained();
}

/// Finds the badly predicted sites. It uses the working scale, where their variance is added.
std::vector<LocalDoubt> doubts_about(const Fit& fit, std::size_t output, const Sites& sites,
                                     const Runs& runs, const Prediction& prediction) {
  const std::vector<Replicates> working = collapse(sites, runs.outputs, output, fit.scale(output));
  std::vector<double> ranks(sites.size());
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const double variance =
        prediction.variance(i, output) + prediction.noise(i, output) / working[i].count;
    if (working[i].count > 0 && variance > 0)
      ranks[i] = -std::abs(working[i].mean - prediction.mean(i, output)) / std::sqrt(variance);
  }
  std::vector<LocalDoubt> doubts;
  for (const std::size_t i : order_of(ranks)) {
    if (!(-ranks[i] > shared_tuning::doubted_sds) || doubts.size() == shared_tuning::most_doubts ||
        sites.size() < 3)
      break;
    const std::span<const double> centre = sites.points.row(i);
    std::vector<double> distances(sites.size());
    for (std::size_t other = 0; other < sites.size(); ++other) {
      for (std::size_t k = 0; k < centre.size(); ++k)
        distances[other] += square(sites.points(other, k) - centre[k]);
    }
    // In many dimensions most points are nearly as close as the nearest, so the radius shrinks.
    const double radius =
        std::sqrt(distances[order_of(distances)[2]] / static_cast<double>(centre.size()));
    doubts.push_back({output,
                      {centre.begin(), centre.end()},
                      radius,
                      square(working[i].mean - prediction.mean(i, output))});
  }
  return doubts;
}

}  // namespace

std::vector<double> pivoted_errors(const Fit& fit, std::size_t output, const Sites& sites,
                                   const Runs& runs, const Prediction& prediction) {
  const std::vector<Replicates> working = collapse(sites, runs.outputs, output, fit.scale(output));
  std::vector<std::size_t> used = first_indices(sites.size());
  std::erase_if(used, [&](std::size_t i) { return working[i].count == 0; });
  used.resize(std::min(used.size(), shared_tuning::most_joint_points));
  Matrix covariance =
      fit.covariance(output, sites.points.select(used)).value_or(Matrix(used.size(), used.size()));
  std::vector<double> errors;
  for (std::size_t a = 0; a < used.size(); ++a) {
    const std::size_t i = used[a];
    errors.push_back(working[i].mean - prediction.mean(i, output));
    covariance(a, a) =
        prediction.variance(i, output) + prediction.noise(i, output) / working[i].count;
  }
  whiten_with_pivoting(std::move(covariance), errors);
  std::vector<double> by_site(sites.size(), std::nan(""));
  for (std::size_t a = 0; a < used.size(); ++a) by_site[used[a]] = errors[a];
  return by_site;
}

void ErrorMeasures::set_explained() {
  const bool known = !constant && parts.signal > shared_tuning::least_signal_ses * parts.signal_se;
  explained = known ? 1 - std::max(0.0, parts.excess) / parts.signal : std::nan("");
}

void EmulatorDiagnostics::leave_one_out(const Fit& fit, const Training& training,
                                        const Host& host) {
  const Matrix points = Sites(training.runs.inputs).points;
  compare(false, fit, training.runs, predict_held_out(fit, training, points, host));
}

void EmulatorDiagnostics::survey(const Fit& fit, const Matrix& points, const Host& host) {
  const Prediction own = in_own_units(predict_all(fit, {points}, host), fit);
  for (std::size_t j = 0; j < outputs_.size() && points.rows() > 1; ++j) {
    std::optional<ErrorMeasures>& measures = measures_[j].leave_one_out;
    const double share = mean_of(own.variance.column(j)) / variance_of(own.mean.column(j));
    if (measures && share > 0)
      measures->parts.surveyed =
          shared_tuning::survey_margin * std::min(share, 1.0) * measures->parts.signal;
  }
}

void EmulatorDiagnostics::held_out(const Fit& fit, const Runs& runs, const Host& host) {
  compare(true, fit, runs, predict_all(fit, {Sites(runs.inputs).points}, host));
}

void EmulatorDiagnostics::compare(bool held_out, const Fit& fit, const Runs& runs,
                                  const Prediction& prediction) {
  const Sites sites(runs.inputs);
  const Prediction own = in_own_units(prediction, fit);
  for (std::size_t j = 0; j < outputs_.size(); ++j) {
    const std::vector<Replicates> observed = collapse(sites, runs.outputs, j);
    std::vector<double> pivoted = held_out ? pivoted_errors(fit, j, sites, runs, prediction)
                                           : std::vector(sites.size(), std::nan(""));
    std::vector<double> values;
    std::vector<double> squares;
    std::vector<double> covered;
    std::vector<SiteError> errors;
    std::vector<double> standardised;
    for (std::size_t i = 0; i < sites.size(); ++i) {
      if (observed[i].count == 0 || !std::isfinite(own.mean(i, j))) continue;
      const double rounding = square(1e-12 * own.mean(i, j)) + 1e-300;
      for (const std::size_t row : sites.runs[i]) {
        if (std::isnan(runs.outputs(row, j))) continue;
        values.push_back(runs.outputs(row, j));
        squares.push_back(square(values.back() - own.mean(i, j)));
        covered.push_back(squares.back() <= square(shared_tuning::z_95) *
                                                    (own.variance(i, j) + own.noise(i, j)) +
                                                rounding
                              ? 1
                              : 0);
      }
      const double sd =
          std::sqrt(own.variance(i, j) + own.noise(i, j) / observed[i].count + rounding);
      const double error = (observed[i].mean - own.mean(i, j)) / sd;
      standardised.push_back(square(error));
      errors.push_back({observed[i], {own.mean(i, j), own.variance(i, j), own.noise(i, j)}});
      table_.values.add_row(
          std::array{observed[i].count, observed[i].mean, own.mean(i, j), sd, error, pivoted[i]});
      table_.labels.push_back({outputs_[j], held_out ? "held_out" : "leave_one_out"});
    }
    if (values.empty()) continue;

    ErrorMeasures& measures =
        (held_out ? measures_[j].held_out : measures_[j].leave_one_out)
            .emplace(ErrorMeasures{standardised.size(), std::sqrt(mean_of(squares)), 0,
                                   mean_of(covered), std::sqrt(mean_of(standardised))});
    measures.largest_standardised_error = std::sqrt(std::ranges::max(standardised));
    const auto [least, most] = std::ranges::minmax(values);
    measures.constant =
        errors.size() > 1 && most - least <= shared_tuning::constant_within * std::abs(most);
    measure_parts(errors, sites.points.columns(), measures);
    if (!held_out && !measures.constant)
      std::ranges::copy(doubts_about(fit, j, sites, runs, prediction), std::back_inserter(doubts_));
    std::erase_if(pivoted, [](double error) { return std::isnan(error); });
    if (pivoted.empty()) continue;
    const auto degrees = static_cast<double>(pivoted.size());
    measures.joint = {squared_length(pivoted),
                      degrees,
                      {chi_squared_quantile(degrees, 0.025), chi_squared_quantile(degrees, 0.975)}};
  }
}

OutputValidation EmulatorDiagnostics::verdict_on(std::span<const std::size_t> outputs) const {
  OutputValidation whole;
  for (const auto kind : {&OutputValidation::leave_one_out, &OutputValidation::held_out}) {
    ErrorMeasures sum;
    double count = 0;
    for (const std::size_t j : outputs) {
      const std::optional<ErrorMeasures>& one = measures_[j].*kind;
      // A time that never varies would flatter the coverage.
      if (!one || (one->constant && (count > 0 || j != outputs.back()))) continue;
      const auto weight = static_cast<double>(one->points);
      count += weight;
      sum.points = std::max(sum.points, one->points);
      sum.rmse += weight * square(one->rmse);
      sum.standardised_rms += weight * square(one->standardised_rms);
      sum.coverage += weight * one->coverage;
      sum.constant = one->constant;
      sum.replicated = one->replicated;
      using Parts = ErrorMeasures::Parts;
      for (const auto part : {&Parts::signal, &Parts::signal_se, &Parts::excess,
                              &Parts::likely_most, &Parts::surveyed})
        sum.parts.*part += weight * one->parts.*part;
    }
    if (count == 0) continue;
    sum.rmse = std::sqrt(sum.rmse / count);
    sum.standardised_rms = std::sqrt(sum.standardised_rms / count);
    sum.coverage /= count;
    sum.set_explained();
    whole.*kind = sum;
  }
  std::tie(whole.verdict, whole.reason) = judge(whole);
  return whole;
}

ByName<OutputValidation> EmulatorDiagnostics::verdicts() const {
  ByName<OutputValidation> all;
  for (std::size_t j = 0; j < outputs_.size(); ++j) {
    OutputValidation& one = all.emplace_back(outputs_[j], measures_[j]).second;
    std::tie(one.verdict, one.reason) = judge(one);
  }
  return all;
}

}  // namespace winnow
