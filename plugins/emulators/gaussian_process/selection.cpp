#include "selection.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "conditioned.hpp"
#include "numerics/algebra/principal_axes.hpp"
#include "numerics/algebra/triangular.hpp"
#include "numerics/statistics/statistics.hpp"
#include "process.hpp"
#include "ridge_direction.hpp"

namespace winnow::gp {
namespace {

/// A price is the gain in log-likelihood that a further parameter must bring.
constexpr double price_of_bend = 0.7;
/// A slant costs more, because its direction is one of very many that could have been tried.
constexpr double price_of_slant = 2, price_of_slant_part = 2;
/// A slant is sought where runs are scarce, yet enough to tell a direction. With more, short length
/// scales can follow a ridge by themselves.
constexpr std::size_t least_slant_points_per_input = 5, most_slant_points = 300;
/// With no noise, a pure ridge shows in fewer points. Beyond the second number for each input, the
/// plain process finds its direction too.
constexpr std::size_t least_ridge_points_per_input = 3, most_ridge_points_per_input = 20;
/// The search for a pure ridge starts with a few bends across it, and little change along it.
constexpr double ridge_rate = 2.5, log_rate_along_ridge = -1.5;

/// The unit vector along which the mean changes most (Constantine, Dow and Wang 2014), by active
/// input. Empty if the mean is flat.
std::vector<double> steepest_direction(const FittedProcess& process) {
  constexpr double step = 0.01;
  const Matrix& sites = process.data().points;
  const std::vector<std::uint64_t>& active = process.hyper().active;
  const VectorXd means = to_eigen(process.predict(sites, false).mean);
  MatrixXd slopes(means.size(), index_of(active.size()));
  for (std::size_t k = 0; k < active.size(); ++k) {
    Matrix moved = sites;
    for (std::size_t i = 0; i < moved.rows(); ++i) moved(i, active[k]) += step;
    slopes.col(index_of(k)) = to_eigen(process.predict(moved, false).mean) - means;
  }
  const MatrixXd axes = principal_axes(slopes, 1);
  return {axes.data(), axes.data() + axes.size()};
}

}  // namespace

std::string gain_text(double gain) {
  const long tenths = std::lround(10 * std::clamp(gain, 0.0, 1e9));
  return "raises the log evidence by " + std::to_string(tenths / 10) + "." +
         std::to_string(tenths % 10);
}

std::vector<std::size_t> pilot_rows(std::size_t rows) {
  Random random(rows);
  return rows <= 600 ? first_indices(rows) : draw_indices(rows, 500, random);
}

int Selection::affordable_degree(int degree, std::size_t inputs) const {
  while (degree > 0 && 2 * (1 + degree * inputs) > data_.size()) --degree;
  return degree;
}

double Selection::price(const Hyperparameters& hyper) const {
  double total = price_of_bend * static_cast<double>(hyper.bends.size());
  if (!hyper.slant.empty())
    total += price_of_slant + price_of_slant_part * static_cast<double>(hyper.slant.size());
  if (hyper.trend_degree == 0 || hyper.active.empty() || settings_.trend_degree) return total;
  // The restricted likelihood leaves out the prior of the trend's coefficients. A normal one with
  // their own spread puts it back.
  Conditioned state;
  if (!state.compute(data_, hyper)) return total;
  const Index count = state.white_trend.size() - 1;
  const auto terms = static_cast<double>(count);
  invert_lower(state.basis_factor);
  const auto whitener = state.basis_factor.rightCols(count);
  const double spread =
      ((state.white_trend.transpose() * whitener).squaredNorm() + whitener.squaredNorm()) / terms;
  return total + 1 + terms / 2 * (std::log(spread) + 1);
}

Candidate Selection::refit(Hyperparameters hyper, double to_beat, int most_steps) {
  if (std::isfinite(to_beat)) to_beat -= price(hyper);
  const double loss = likelihood_.optimise(hyper, most_steps, host_, to_beat);
  const double priced = std::isfinite(loss) ? loss + price(hyper) : loss;
  return {std::move(hyper), priced};
}

Candidate Selection::first_fit(const Hyperparameters* similar, double to_beat) {
  Hyperparameters hyper;
  hyper.kernel = settings_.kernel.value_or(Kernel::matern52);
  hyper.support = settings_.support;
  for (std::size_t k = 0; k < data_.points.columns(); ++k) {
    if (variance_of(data_.points.column(k)) > 0) hyper.active.push_back(k);
  }
  const std::size_t inputs = hyper.active.size();
  hyper.trend_degree = affordable_degree(settings_.trend_degree.value_or(0), inputs);
  if (settings_.warp.value_or(false)) hyper.bends.assign(inputs, 0);
  if (freedom_.nugget) hyper.log_nugget = std::log(1e-3);
  if (freedom_.noise) {
    const bool replicated = data_.replicate_squares > 0;
    hyper.log_noise =
        std::log(replicated ? data_.replicate_squares / data_.replicate_degrees : 0.01);
  }
  const bool has_start = similar != nullptr && similar->active == hyper.active;
  if (has_start && data_.size() > Likelihood::many_points) return refit(*similar, to_beat);
  // The likelihood often has a second optimum, where everything is noise. Starting at the best of
  // several rates avoids it.
  Candidate best{hyper, std::numeric_limits<double>::infinity()};
  for (const double rate : {0.7, 2.0, 6.0, 18.0}) {
    hyper.log_rates.assign(inputs, std::log(rate / std::sqrt(static_cast<double>(inputs))));
    const double loss = likelihood_.loss(hyper);
    if (loss < best.loss || best.hyper.log_rates.empty()) best = {hyper, loss};
  }
  return has_start && likelihood_.loss(*similar) < best.loss ? refit(*similar, to_beat)
                                                             : refit(best.hyper);
}

Candidate Selection::improve(Candidate best, Reasons& reasons) {
  const Hyperparameters with_all_inputs = best.hyper;
  Reasons of_rival = reasons;
  choose_inputs(best, reasons);
  std::optional<Candidate> rival = slanted(best);
  if (auto ridge = as_ridge(with_all_inputs, rival ? rival->loss : best.loss)) {
    rival = std::move(ridge);
    of_rival.emplace_back("active_inputs", "the slant uses them all");
  } else {
    of_rival = reasons;
  }
  choose_form(best, reasons);
  if (!rival) return best;
  choose_form(*rival, of_rival);
  if (!(rival->loss < best.loss)) return best;
  reasons = std::move(of_rival);
  reasons.emplace_back("slant", "it " + gain_text(best.loss - rival->loss));
  return *rival;
}

void Selection::choose_form(Candidate& best, Reasons& reasons) {
  choose_kernel(best, reasons);
  // A trend is quicker to fit before a warp. Among many noisy points, the order costs no accuracy.
  const bool trend_first = freedom_.noise && data_.size() > Likelihood::many_points;
  if (trend_first) choose_trend(best, reasons);
  choose_warp(best, reasons);
  if (!trend_first) choose_trend(best, reasons);
}

std::optional<Candidate> Selection::slanted(const Candidate& plain) {
  const std::size_t inputs = plain.hyper.active.size();
  if (!settings_.slant || settings_.kernel || inputs < 2 ||
      data_.size() < least_slant_points_per_input * inputs || data_.size() > most_slant_points ||
      !std::isfinite(plain.loss))
    return std::nullopt;
  Hyperparameters hyper = plain.hyper;
  hyper.slant = steepest_direction(FittedProcess(data_, hyper));
  if (hyper.slant.empty()) return std::nullopt;
  // The slant takes over the change in its direction, and the rates keep a little.
  double squared_rate = 0;
  for (std::size_t k = 0; k < inputs; ++k) {
    squared_rate += square(hyper.slant[k] * std::exp(hyper.log_rates[k]));
    hyper.log_rates[k] -= 1;
  }
  for (double& part : hyper.slant) part *= 1.5 * std::sqrt(squared_rate);
  const Candidate trial = refit(hyper, plain.loss);
  return trial.loss < plain.loss ? std::optional(trial) : std::nullopt;
}

std::optional<Candidate> Selection::as_ridge(Hyperparameters hyper, double to_beat) {
  const std::size_t inputs = hyper.active.size();
  if (!settings_.slant || settings_.kernel || freedom_.noise || inputs < 2 ||
      data_.size() < least_ridge_points_per_input * inputs ||
      data_.size() > std::min(most_ridge_points_per_input * inputs, most_slant_points) ||
      !std::isfinite(to_beat))
    return std::nullopt;
  const std::vector<std::size_t> columns(hyper.active.begin(), hyper.active.end());
  hyper.slant = ridge_direction(data_.points.select_columns(columns), data_.mean);
  if (hyper.slant.empty()) return std::nullopt;
  for (double& part : hyper.slant) part *= ridge_rate;
  hyper.log_rates.assign(inputs, log_rate_along_ridge);
  hyper.log_variance = 0;
  const Candidate trial = refit(hyper, to_beat);
  return trial.loss < to_beat ? std::optional(trial) : std::nullopt;
}

Candidate Selection::extend(Hyperparameters hyper, Reasons& reasons) {
  // An effect that noise hid in the pilot may show in all of the data.
  const bool noisy = data_.noise[0] > 0 && hyper.trend_degree == 0;
  const std::size_t before = hyper.active.size();
  const double weak = before > 0 ? std::ranges::min(hyper.log_rates) - 1 : 0;
  for (std::size_t k = 0; noisy && k < data_.points.columns(); ++k) {
    if (std::ranges::count(hyper.active, k) > 0 || variance_of(data_.points.column(k)) == 0)
      continue;
    hyper.active.push_back(k);
    hyper.log_rates.push_back(std::min(weak, -2.5));
    if (!hyper.bends.empty()) hyper.bends.push_back(0);
  }
  const double loss = likelihood_.optimise(hyper, 50, host_);
  Candidate best{hyper, loss};
  if (hyper.active.size() > before) {
    std::erase_if(reasons, [](const auto& reason) { return reason.first == "active_inputs"; });
    choose_inputs(best, reasons);
  }
  best.hyper.support = settings_.support > 0 ? settings_.support : data_.size() > 4000 ? 1500 : 0;
  return best;
}

void Selection::choose_inputs(Candidate& best, Reasons& reasons) {
  if (!settings_.select_inputs || best.hyper.trend_degree > 0) return;
  const std::size_t before = best.hyper.active.size();
  Hyperparameters kept = best.hyper;
  double loss = likelihood_.loss(kept);
  const auto position_of = [&](std::size_t k) {
    return static_cast<std::size_t>(std::ranges::find(kept.active, best.hyper.active[k]) -
                                    kept.active.begin());
  };
  const auto try_dropping = [&](std::span<const std::size_t> inputs) {
    Hyperparameters trial = kept;
    for (const std::size_t k : inputs) trial.log_rates[position_of(k)] = -30;
    if (!(likelihood_.loss(trial) < loss + price_of_input)) return false;
    for (const std::size_t k : inputs) kept.drop_input(position_of(k));
    loss = likelihood_.loss(kept);
    return true;
  };
  const std::vector<std::size_t> order = order_of(best.hyper.log_rates);
  std::span<const std::size_t> weakest = order;
  // Those that the fit has all but switched off can usually go together.
  const auto off =
      static_cast<std::size_t>(std::ranges::count_if(best.hyper.log_rates, [&](double log_rate) {
        return log_rate < best.hyper.log_rates[order.back()] - 4;
      }));
  if (off > 1 && try_dropping(weakest.first(off))) weakest = weakest.subspan(off);
  for (int needed_in_a_row = 0; !weakest.empty() && kept.active.size() > 1 && needed_in_a_row < 3;
       weakest = weakest.subspan(1))
    needed_in_a_row = try_dropping(weakest.first(1)) ? 0 : needed_in_a_row + 1;
  if (kept.active.size() < before) best = refit(kept);
  reasons.emplace_back("active_inputs", kept.active.size() < before
                                            ? "the others add under 1.5 each to the log evidence"
                                            : "each adds to the evidence");
}

void Selection::choose_kernel(Candidate& best, Reasons& reasons) {
  if (settings_.kernel) {
    reasons.emplace_back("kernel", "as asked");
    return;
  }
  for (const Kernel kernel : {Kernel::squared_exponential, Kernel::matern32}) {
    Hyperparameters hyper = best.hyper;
    hyper.kernel = kernel;
    // A smoother kernel needs shorter length scales for the same data.
    for (double& log_rate : hyper.log_rates) log_rate += kernel == Kernel::matern32 ? -0.4 : 0.6;
    const Candidate trial = refit(hyper, best.loss + 3);
    if (trial.loss < best.loss - 1) {
      reasons.emplace_back("kernel", "beside matern52, it " + gain_text(best.loss - trial.loss));
      best = trial;
      return;
    }
    if (trial.loss < best.loss + 3) break;  // nearly as smooth as can be: a rougher one is no use
  }
  reasons.emplace_back("kernel", "no other has clearly more evidence");
}

void Selection::choose_warp(Candidate& best, Reasons& reasons) {
  if (settings_.warp) {
    reasons.emplace_back("warp", "as asked");
    return;
  }
  Hyperparameters hyper = best.hyper;
  hyper.bends.assign(hyper.active.size(), 0);
  const Candidate trial = refit(hyper, best.loss - 1);
  const bool better = trial.loss < best.loss - 1;
  reasons.emplace_back("warp", better ? "it " + gain_text(best.loss - trial.loss)
                                      : "warping does not raise the evidence");
  if (better) best = trial;
}

void Selection::choose_trend(Candidate& best, Reasons& reasons) {
  if (settings_.trend_degree) {
    const bool reduced = best.hyper.trend_degree < *settings_.trend_degree;
    reasons.emplace_back("trend", reduced ? "too few points for more" : "as asked");
    return;
  }
  const double flat_loss = best.loss;
  for (int degree = 1; affordable_degree(degree, best.hyper.active.size()) == degree && degree <= 3;
       ++degree) {
    Hyperparameters hyper = best.hyper;
    hyper.trend_degree = degree;
    // The price of each term falls as the process gives way to the trend.
    const double allowance = static_cast<double>(hyper.active.size()) * degree;
    const Candidate trial = refit(hyper, best.loss + allowance, 40);
    const bool better = trial.loss < best.loss - 1;
    if (better) best = trial;
    // A symmetric bowl has no linear trend, so a quadratic is tried even if a line is no help.
    if (!better && degree > 1) break;
  }
  reasons.emplace_back("trend", best.loss < flat_loss
                                    ? "beside a constant, it " + gain_text(flat_loss - best.loss)
                                    : "no polynomial raises the evidence");
}

}  // namespace winnow::gp
