#include "fit_output.hpp"

#include <algorithm>
#include <cmath>
#include <winnow/random.hpp>

#include "inflation.hpp"
#include "numerics/outputs/moments.hpp"
#include "numerics/outputs/scales.hpp"
#include "numerics/statistics/statistics.hpp"
#include "sample.hpp"
#include "varying_noise.hpp"

namespace winnow::gp {
namespace {

/// A gap in the log evidence that no better kernel, warp or trend would close.
constexpr double hopeless_gap = 30;

/// An output's scale and the form of its mean, with why they were chosen.
struct Form {
  Sample sample;
  Candidate best;
  Reasons reasons{};

  /// Comparable between scales and sets of inputs.
  double loss() const {
    return best.loss - sample.log_jacobian +
           price_of_input * static_cast<double>(best.hyper.active.size());
  }
};

class OutputFitter {
 public:
  OutputFitter(const Training& training, const Sites& sites, std::size_t output,
               const ProcessSettings& settings, const Host& host)
      : training_(training), sites_(sites), output_(output), settings_(settings), host_(host) {}

  OutputModel fit() {
    decide_noise_from_replicates();
    sample_ = Sample::of(sites_, training_.runs.outputs, output_, {}, noisy());
    if (sample_.size() < 2 || sample_.spread == 0) return without_process();

    const Sites pilot = pilot_sites();
    Form form = choose_scale(pilot, noisy());
    const double plainest_loss = form.loss();
    improve(form, noisy());
    if (!noise_is_settled_) consider_no_noise(pilot, form, plainest_loss);
    Candidate best = form.best;
    sample_ = std::move(form.sample);
    data_ = observations(sample_, noisy());
    model_.reasons = std::move(form.reasons);
    if (pilot.size() < sites_.size()) {
      sample_ = Sample::of(sites_, training_.runs.outputs, output_, sample_.scale, noisy());
      data_ = observations(sample_, noisy());
      if (data_.size() > pilot.size())
        best = Selection(data_, freedom_, settings_, host_).extend(best.hyper, model_.reasons);
    }
    model_.mean.emplace(data_, best.hyper);
    if (noisy() && settings_.noise != Noise::constant) consider_varying_noise();
    if (settings_.calibrate)
      model_.inflation =
          covering_inflation(model_.mean.value(), freedom_, mix(training_.seed, output_), host_);
    model_.scale = sample_.scale;
    model_.centre = sample_.centre;
    model_.spread = sample_.spread;
    model_.reasons.emplace_back("noise", noise_reason_);
    model_.find_fine_sites();
    return std::move(model_);
  }

 private:
  bool noisy() const { return model_.noise != Noise::none; }

  static Observations observations(const Sample& sample, bool with_noise) {
    return sample.observations(std::vector<double>(with_noise ? sample.size() : 0, 1));
  }

  void decide_noise_from_replicates() {
    std::size_t replicated = 0;
    bool differ = false;
    for (const Replicates& site : collapse(sites_, training_.runs.outputs, output_)) {
      replicated += site.count > 1 ? 1 : 0;
      differ |= site.differ();
    }
    const bool repeats_exactly = agreement_is_telling(sites_, training_.runs.outputs, output_);
    const bool none = settings_.noise ? settings_.noise == Noise::none
                                      : (training_.deterministic && !differ) || repeats_exactly;
    model_.noise = none ? Noise::none : Noise::constant;
    noise_is_settled_ = none || differ || settings_.noise;
    noise_reason_ = settings_.noise   ? "as asked"
                    : repeats_exactly ? "replicates are identical"
                    : none            ? "the simulator is deterministic"
                                      : "varying noise does not raise the evidence";
    // Only replicates can tell fine variation of the mean from noise.
    freedom_ = {.nugget = differ && !none && replicated >= 3, .noise = !none};
  }

  OutputModel without_process() const {
    OutputModel model;
    const bool constant = sample_.size() >= 2;
    if (constant) model.centre = sample_.centre;
    model.reasons.emplace_back(
        "form", constant ? "the output is constant" : "it has values at fewer than two points");
    return model;
  }

  /// An output that is constant nearly everywhere must keep a site at which it is not.
  Sites pilot_sites() const {
    const std::vector<Replicates> runs = collapse(sites_, training_.runs.outputs, output_);
    const std::vector<std::size_t> present = sites_with_values(runs);
    std::vector<std::size_t> rows = elements_at(present, pilot_rows(present.size()));
    const auto differs = [&](std::size_t site) {
      return runs[site].mean != runs[rows[0]].mean || runs[site].variance > 0;
    };
    if (const auto other = std::ranges::find_if(present, differs);
        other != present.end() && std::ranges::none_of(rows, differs))
      rows.push_back(*other);
    return sites_.select(rows);
  }

  /// The leave-one-out errors, in the output's own units.
  std::vector<double> own_errors(const Sites& sites, const Form& form, bool with_noise) const {
    std::vector<Replicates> seen = collapse(sites, training_.runs.outputs, output_);
    std::erase_if(seen, [](const Replicates& site) { return site.count == 0; });
    const Sample& sample = form.sample;
    if (seen.size() != sample.size() || !std::isfinite(form.best.loss)) return {};
    std::vector<double> errors(seen.size());

    const Estimates left_out =
        FittedProcess(observations(sample, with_noise), form.best.hyper).leave_one_out();
    const double noise =
        with_noise ? square(sample.spread) * std::exp(form.best.hyper.log_noise) : 0;
    for (std::size_t i = 0; i < seen.size(); ++i) {
      const double mean =
          own_moments(sample.scale, sample.centre + sample.spread * left_out.mean[i], noise).mean;
      errors[i] = mean - seen[i].mean;
    }
    return errors;
  }

  /// The plainest form, on the best scale.
  Form choose_scale(const Sites& sites, bool with_noise) const {
    const std::vector<Scale> scales = candidate_scales(training_, output_, settings_.transform);
    const Freedom freedom = with_noise ? freedom_ : Freedom{};
    // With a focus, errors far from it do no harm, and those near it are validated later.
    const bool judged =
        scales.size() > 1 && (training_.focus.empty() || std::isnan(training_.focus[output_]));
    std::vector<Form> trials;
    std::vector<std::vector<double>> errors;
    for (const Scale& scale : scales) {
      Form trial{Sample::of(sites, training_.runs.outputs, output_, scale, with_noise), {}};
      if (trial.sample.spread == 0) continue;
      const Observations data = observations(trial.sample, with_noise);
      Selection selection(data, freedom, settings_, host_);
      trial.best = trials.empty()
                       ? selection.first_fit()
                       : selection.first_fit(&trials.back().best.hyper,
                                             trials[0].best.loss - trials[0].sample.log_jacobian +
                                                 trial.sample.log_jacobian);
      const bool contends = trials.empty() || trial.loss() < trials[0].loss();
      errors.push_back(judged && contends ? own_errors(sites, trial, with_noise)
                                          : std::vector<double>());
      trials.push_back(std::move(trial));
    }
    if (trials.empty()) throw std::runtime_error("it varies too little");
    const double plain_loss = trials[0].loss();
    std::optional<Form> best;
    for (std::size_t k = 0; k < trials.size(); ++k) {
      if (k > 0 && errors[k].size() == errors[0].size() && errs_clearly_more(errors[k], errors[0]))
        continue;
      if (!best || trials[k].loss() < std::min(best->loss(), plain_loss - 2)) best = trials[k];
    }
    best->reasons.emplace_back("transform",
                               settings_.transform == best->sample.scale.name() ? "as asked"
                               : scales.size() == 1 ? "the values allow no other"
                               : best->loss() < plain_loss
                                   ? "it " + gain_text(plain_loss - best->loss())
                                   : "no transform has clearly more evidence and no more error");
    return *best;
  }

  void improve(Form& form, bool with_noise) const {
    const Observations data = observations(form.sample, with_noise);
    form.best = Selection(data, with_noise ? freedom_ : Freedom{}, settings_, host_)
                    .improve(form.best, form.reasons);
  }

  /// Single runs of unknown origin may be deterministic, so noise is kept only if it raises the
  /// evidence. Weak inputs can be mistaken for noise, so the search starts afresh.
  void consider_no_noise(const Sites& sites, Form& form, double plainest_loss) {
    const Estimates left_out =
        FittedProcess(observations(form.sample, true), form.best.hyper).leave_one_out();
    // Noise far above the mean's uncertainty has been seen at many close points, and is real.
    if (std::exp(form.best.hyper.log_noise) > 12 * mean_of(left_out.variance) &&
        sites.size() > 20 * sites.points.columns())
      return;
    // With no input left out, and runs enough to be sure of the form, that is the one to try.
    if (form.best.hyper.active.size() == sites.points.columns() &&
        sites.size() > Likelihood::many_points) {
      const Observations data = observations(form.sample, false);
      const double to_beat = form.best.loss + hopeless_gap;
      const Hyperparameters start = with_best_variance(data, form.best.hyper);
      if (Selection(data, {}, settings_, host_).refit(start, to_beat).loss > to_beat) return;
    }
    Form exact = choose_scale(sites, false);
    // No better kernel, warp or trend would close a gap as wide as this.
    if (exact.loss() > plainest_loss + hopeless_gap + 0.1 * static_cast<double>(sites.size()))
      return;
    improve(exact, false);
    if (!(exact.loss() < form.loss() + 2)) return;
    form = std::move(exact);
    freedom_ = {};
    model_.noise = Noise::none;
    noise_reason_ = "noise does not raise the evidence";
  }

  void consider_varying_noise() {
    const bool forced = settings_.noise == Noise::varying;
    if (!forced && sample_.size() < 8) return;
    auto coupled = fit_varying_noise(sample_, model_.mean.value(), freedom_, forced, host_);
    if (!coupled || (!forced && !(coupled->gain > 3))) return;
    model_.mean = std::move(coupled->mean);
    model_.log_variance = std::move(coupled->log_variance);
    model_.site_noises = std::move(coupled->site_noises);
    model_.noise = Noise::varying;
    if (!forced) noise_reason_ = "beside constant noise, it " + gain_text(coupled->gain);
  }

  const Training& training_;
  const Sites& sites_;
  std::size_t output_;
  const ProcessSettings& settings_;
  Host host_;

  Sample sample_;
  Observations data_;
  Freedom freedom_;
  bool noise_is_settled_ = false;
  std::string noise_reason_;
  OutputModel model_;
};

}  // namespace

OutputModel fit_output(const Training& training, const Sites& sites, std::size_t output,
                       const ProcessSettings& settings, const Host& host) {
  try {
    return OutputFitter(training, sites, output, settings, host).fit();
  } catch (const std::runtime_error& problem) {
    OutputModel failed;
    failed.reasons.emplace_back("form", std::string("it could not be fitted: ") + problem.what());
    return failed;
  }
}

}  // namespace winnow::gp
