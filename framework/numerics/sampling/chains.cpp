#include "numerics/sampling/chains.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

#include "numerics/statistics/statistics.hpp"

// The private functions take one quantity's draws as a matrix with a row for each run: a half of a
// chain, or a population.

namespace winnow {
namespace {

/// The share of the draws in each tail whose effective size is found.
constexpr double mixing_tail_share = 0.05;

bool can_split_chains(const Matrix& draws) {
  return draws.rows() >= 4 && draws.columns() > 0 &&
         std::ranges::all_of(draws.values(), [](double draw) { return std::isfinite(draw); });
}

/// An odd number of steps loses the middle one.
Matrix split_chains(const Matrix& draws) {
  const std::size_t length = draws.rows() / 2;
  Matrix runs;
  for (const Matrix& half : {draws.slice(0, length), draws.slice(draws.rows() - length, length)}) {
    for (std::size_t chain = 0; chain < draws.columns(); ++chain) runs.add_row(half.column(chain));
  }
  return runs;
}

bool draws_vary(const Matrix& runs) {
  return std::ranges::adjacent_find(runs.values(), std::not_equal_to()) != runs.values().end();
}

Matrix rank_normalised(Matrix runs) {
  const std::vector<double> draws = runs.values();
  const std::vector<std::size_t> order = order_of(draws);
  for (std::size_t first = 0; first < order.size();) {
    std::size_t end = first + 1;
    while (end < order.size() && draws[order[end]] == draws[order[first]]) ++end;
    const double rank = static_cast<double>(first + 1 + end) / 2;
    const double score =
        normal_quantile((rank - 0.375) / (static_cast<double>(order.size()) + 0.25));
    for (; first < end; ++first) runs.data()[order[first]] = score;
  }
  return runs;
}

Matrix folded_at_median(Matrix runs) {
  const double median = quantile_of(runs.values(), 0.5);
  for (double& draw : std::span(runs.data(), runs.values().size())) draw = std::abs(draw - median);
  return runs;
}

/// 1 for a draw that is at most the quantile, and 0 for any other.
Matrix quantile_indicators(Matrix runs, double probability) {
  const double quantile = quantile_of(runs.values(), probability);
  for (double& draw : std::span(runs.data(), runs.values().size())) draw = draw <= quantile ? 1 : 0;
  return runs;
}

/// The quantities whose means have the bulk size and the two tail sizes.
std::array<Matrix, 3> bulk_and_tails(const Matrix& runs) {
  return {rank_normalised(runs), quantile_indicators(runs, mixing_tail_share),
          quantile_indicators(runs, 1 - mixing_tail_share)};
}

/// W, B and V.
struct RunVariances {
  double within = 0, between = 0, pooled = 0;

  explicit RunVariances(const Matrix& runs) {
    std::vector<double> means;
    for (std::size_t run = 0; run < runs.rows(); ++run) {
      means.push_back(mean_of(runs.row(run)));
      within += variance_of(runs.row(run)) / static_cast<double>(runs.rows());
    }
    between = variance_of(means);
    pooled = within * (1 - 1 / static_cast<double>(runs.columns())) + between;
  }
};

double rank_r_hat(const Matrix& runs) {
  const auto r_hat = [](const Matrix& draws) {
    if (!draws_vary(draws)) return 1.0;
    const RunVariances variances(rank_normalised(draws));
    return std::sqrt(variances.pooled / std::max(variances.within, 1e-12 * variances.pooled));
  };
  return std::max(r_hat(runs), r_hat(folded_at_median(runs)));
}

/// S / (1 + 2 Σ ρ), where the autocorrelation ρ at a lag is 1 − (W − autocovariance) / V.
double autocorrelated_size(Matrix runs) {
  const auto total = static_cast<double>(runs.values().size());
  if (!draws_vary(runs)) return total;
  const RunVariances variances(runs);
  for (std::size_t run = 0; run < runs.rows(); ++run) {
    const double mean = mean_of(runs.row(run));
    for (double& draw : runs.row(run)) draw -= mean;
  }
  const auto correlation = [&](std::size_t lag) {
    if (lag == 0) return 1.0;
    double products = 0;
    for (std::size_t run = 0; run < runs.rows(); ++run) {
      const std::span<const double> later = runs.row(run).subspan(lag);
      products += std::transform_reduce(later.begin(), later.end(), runs.row(run).begin(), 0.0);
    }
    return 1 - (variances.within - products / total) / variances.pooled;
  };
  // The true sums of neighbouring lags are positive and falling, so anything else is noise.
  double time = -1;
  double smallest_pair = HUGE_VAL;
  for (std::size_t lag = 0; lag + 1 < runs.columns(); lag += 2) {
    const double even = correlation(lag);
    smallest_pair = std::min(smallest_pair, even + correlation(lag + 1));
    if (smallest_pair <= 0) {
      time += std::max(even, 0.0);
      break;
    }
    time += 2 * smallest_pair;
  }
  return total / std::max(time, 1.0);
}

}  // namespace

Mixing mixing_of(const Matrix& draws) {
  if (!can_split_chains(draws)) return {std::nan(""), std::nan("")};
  const Matrix runs = split_chains(draws);
  Mixing mixing{rank_r_hat(runs), HUGE_VAL};
  for (const Matrix& quantity : bulk_and_tails(runs))
    mixing.effective_size = std::min(mixing.effective_size, autocorrelated_size(quantity));
  return mixing;
}

double effective_size_of_mean(const Matrix& draws) {
  return can_split_chains(draws) ? autocorrelated_size(split_chains(draws)) : std::nan("");
}

Mixing mixing_between(std::span<const Matrix> populations) {
  const auto count = static_cast<double>(populations.size());
  Mixing mixing{1, count * static_cast<double>(populations[0].rows())};
  std::array<std::vector<double>, 3> shares_between;
  for (std::size_t k = 0; k < populations[0].columns(); ++k) {
    Matrix runs;
    for (const Matrix& population : populations) runs.add_row(population.column(k));
    mixing.r_hat = std::max(mixing.r_hat, rank_r_hat(runs));
    const std::array quantities = bulk_and_tails(runs);
    for (std::size_t q = 0; q < quantities.size(); ++q) {
      if (!draws_vary(quantities[q])) continue;
      const RunVariances variances(quantities[q]);
      shares_between[q].push_back(variances.between / variances.pooled);
    }
  }
  for (const std::vector<double>& shares : shares_between) {
    if (sum_of(shares) > 0)
      mixing.effective_size = std::min(mixing.effective_size, count / mean_of(shares));
  }
  return mixing;
}

}  // namespace winnow
