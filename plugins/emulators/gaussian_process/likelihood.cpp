#include "likelihood.hpp"

#include <cmath>
#include <limits>
#include <numbers>

#include "conditioned.hpp"
#include "numerics/optimise.hpp"
#include "numerics/statistics.hpp"
#include "triangular.hpp"

namespace winnow::gp {
namespace {

constexpr double bend_sd = 1.5;
constexpr double log_variance_sd = 4;

/// A gradient is held in a Hyperparameters, each member being the derivative in that member.
double add_priors(const Hyperparameters& hyper, std::size_t points, Hyperparameters& gradient) {
  double loss = square(hyper.log_variance / log_variance_sd) / 2;
  gradient.log_variance += hyper.log_variance / square(log_variance_sd);
  for (std::size_t k = 0; k < hyper.bends.size(); ++k) {
    loss += square(hyper.bends[k] / bend_sd) / 2;
    gradient.bends[k] += hyper.bends[k] / square(bend_sd);
  }
  if (hyper.active.empty()) return loss;
  const auto inputs = static_cast<double>(hyper.active.size());
  constexpr double power = 0.2;
  const double rate = (power + inputs) * std::pow(static_cast<double>(points), -2 / inputs) / 4;
  double total = 0;
  for (const double log_rate : hyper.log_rates) total += std::exp(log_rate);
  for (std::size_t k = 0; k < hyper.log_rates.size(); ++k) {
    gradient.log_rates[k] += (rate - power / total) * std::exp(hyper.log_rates[k]);
  }
  return loss + rate * total - power * std::log(total);
}

Hyperparameters filled_like(Hyperparameters shape, double rates, double bends, double variance,
                            double nugget, double noise) {
  shape.log_rates.assign(shape.log_rates.size(), rates);
  shape.bends.assign(shape.bends.size(), bends);
  shape.log_variance = variance;
  shape.log_nugget = nugget;
  shape.log_noise = noise;
  return shape;
}

}  // namespace

struct Likelihood::Workspace {
  Conditioned state;
  MatrixXd slopes;

  /// Overwrites the state's factor.
  void add_gradient(const Observations& data, const Hyperparameters& hyper,
                    Hyperparameters& gradient) {
    MatrixXd& w = state.factor;  // becomes Q − QyyᵀQ
    const Index n = w.rows();
    const Index terms = state.white_basis.cols();
    MatrixXd removed(n, terms + 1);
    removed << state.white_basis, state.white_residual;
    invert_lower(w);
    removed = w.triangularView<Eigen::Lower>().transpose() * removed;
    square_lower(w);
    w.selfadjointView<Eigen::Lower>().rankUpdate(removed, -1);

    const double variance = std::exp(hyper.log_variance);
    const double from_noise = std::exp(hyper.log_noise) * w.diagonal().dot(to_eigen(data.noise));
    const double from_all = static_cast<double>(n - terms) - state.white_residual.squaredNorm();
    gradient.log_noise += from_noise / 2;
    gradient.log_variance += (from_all - from_noise) / 2;
    gradient.log_nugget += variance * std::exp(hyper.log_nugget) * w.trace() / 2;

    // Through the scaled coordinates z: ∂loss/∂zᵢ = 2 Σⱼ Wᵢⱼ C′ᵢⱼ (zᵢ − zⱼ).
    const MatrixXd& z = state.coordinates;
    for (Index j = 0; j < n; ++j) w.col(j).tail(n - j).array() *= slopes.col(j).tail(n - j).array();
    w.diagonal().setZero();
    MatrixXd with_ones(n, z.cols() + 1);
    with_ones << z, VectorXd::Ones(n);
    const MatrixXd sums = w.selfadjointView<Eigen::Lower>() * with_ones;
    for (Index k = 0; k < z.cols(); ++k) {
      const ArrayXd by_z = 2 * variance * (sums.col(z.cols()).cwiseProduct(z.col(k)) - sums.col(k));
      gradient.log_rates[k] += (by_z * z.col(k).array()).sum();
      if (hyper.bends.empty()) continue;
      const ArrayXd x = to_eigen(data.points.column(hyper.active[k]));
      gradient.bends[k] +=
          std::exp(hyper.log_rates[k]) * (by_z * warp_slope(x, hyper.bends[k])).sum();
    }
  }
};

Likelihood::Likelihood(const Observations& data, Freedom freedom, std::size_t most_whole)
    : data_(data), freedom_(freedom), workspace_(std::make_unique<Workspace>()) {
  if (data.size() <= most_whole) return;
  constexpr std::size_t most_blocks = 8;
  const std::size_t block_size = 3 * most_whole / 5;
  const std::size_t count = (data.size() + block_size - 1) / block_size;
  std::vector<std::size_t> order = first_indices(data.size());
  Random(data.size()).shuffle(order);
  const std::size_t size = data.size() / count;
  for (std::size_t block = 0; block < std::min(count, most_blocks); ++block) {
    blocks_.push_back(data.select(std::span(order).subspan(block * size, size)));
  }
}

Likelihood::~Likelihood() = default;

double Likelihood::loss(const Hyperparameters& hyper, std::span<double> gradient) {
  Conditioned& state = workspace_->state;
  const std::span<const Observations> blocks = blocks_.empty() ? std::span(&data_, 1) : blocks_;
  Hyperparameters slopes = filled_like(hyper, 0, 0, 0, 0, 0);
  const double replicate_fit = data_.replicate_squares * std::exp(-hyper.log_noise);
  slopes.log_noise = (data_.replicate_degrees - replicate_fit) / 2;
  double value = (data_.replicate_degrees * hyper.log_noise + replicate_fit) / 2 +
                 add_priors(hyper, blocks[0].size(), slopes);
  for (const Observations& block : blocks) {
    if (!state.compute(block, hyper, gradient.empty() ? nullptr : &workspace_->slopes)) {
      return std::numeric_limits<double>::infinity();
    }
    value += state.factor.diagonal().array().log().sum() +
             state.basis_factor.diagonal().array().log().sum() +
             state.white_residual.squaredNorm() / 2;
    if (!gradient.empty()) workspace_->add_gradient(block, hyper, slopes);
  }
  if (!gradient.empty()) std::ranges::copy(pack(slopes), gradient.begin());
  return value;
}

std::vector<double> Likelihood::pack(const Hyperparameters& hyper) const {
  std::vector<double> packed = hyper.log_rates;
  packed.insert(packed.end(), hyper.bends.begin(), hyper.bends.end());
  packed.push_back(hyper.log_variance);
  if (freedom_.nugget) packed.push_back(hyper.log_nugget);
  if (freedom_.noise) packed.push_back(hyper.log_noise);
  return packed;
}

void Likelihood::unpack(std::span<const double> packed, Hyperparameters& hyper) const {
  auto next = packed.begin();
  for (double& log_rate : hyper.log_rates) log_rate = *next++;
  for (double& bend : hyper.bends) bend = *next++;
  hyper.log_variance = *next++;
  if (freedom_.nugget) hyper.log_nugget = *next++;
  if (freedom_.noise) hyper.log_noise = *next;
}

double Likelihood::optimise(Hyperparameters& hyper, int most_steps, const Host& host) {
  // A start that is singular would give the search no slope to follow.
  for (int tries = 0; tries < 12 && !std::isfinite(loss(hyper)); ++tries) {
    hyper.log_nugget += std::numbers::ln10;
  }
  const auto lower = pack(filled_like(hyper, -9, -6, -14, Hyperparameters::least_log_nugget, -23));
  const auto upper = pack(filled_like(hyper, 6, 6, 12, 6, 6));
  const Objective objective = [&](std::span<const double> packed, std::span<double> gradient) {
    host.throw_if_cancelled();
    unpack(packed, hyper);
    return loss(hyper, gradient);
  };
  const Minimum best = minimise(objective, pack(hyper), lower, upper, most_steps, 0.2);
  unpack(best.x, hyper);
  return best.value;
}

}  // namespace winnow::gp
