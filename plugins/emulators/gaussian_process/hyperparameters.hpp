#pragma once

#include <array>
#include <cstdint>
#include <vector>
#include <winnow/bytes.hpp>

namespace winnow::gp {

/// The numbers are stored, so they never change.
enum class Kernel : std::uint8_t { matern52 = 0, matern32 = 1, squared_exponential = 2 };

inline constexpr std::array kernel_names{"matern52", "matern32", "squared_exponential"};
inline const char* kernel_name(Kernel kernel) {
  return kernel_names.at(static_cast<std::size_t>(kernel));
}

/// By degree.
inline constexpr std::array trend_names{"constant", "linear", "quadratic", "cubic"};

/// The covariance of the mean at two points is
///
///     variance × (kernel(r) + nugget × [same point]),   r² = Σ (rateₖ × Δ warp(xₖ; bendₖ))²
///
/// so a rate is an inverse length scale. A slant adds (Σ slantₖ Δxₖ)² to r², for an output that
/// changes quickly across the inputs and slowly along a ridge. The nugget is variation too fine for
/// the kernel; it is uncertainty about the mean, not noise.
struct Hyperparameters {
  Kernel kernel = Kernel::matern52;
  int trend_degree = 0;                 ///< powers of each active input in the trend
  std::vector<std::uint64_t> active{};  ///< the inputs that are used
  std::vector<double> log_rates{};      ///< per active input
  std::vector<double> bends{};          ///< per active input; empty without warping
  double log_variance = 0;
  double log_nugget = least_log_nugget;
  double log_noise = 0;         ///< multiplies the shape of the noise
  std::uint64_t support = 0;    ///< the most points of a projected process; 0 for the exact one
  std::vector<double> slant{};  ///< per active input, or empty

  /// Enough to keep the covariance of dense points positive definite.
  static constexpr double least_log_nugget = -25.3;

  /// The rates, bends and parts of the slant.
  std::size_t shape_size() const { return log_rates.size() + bends.size() + slant.size(); }
  void drop_input(std::size_t position);
  void save(Writer& writer) const;
  static Hyperparameters load(Reader& reader, std::size_t inputs);
};

/// Collapsed runs of one output, standardised. Inputs span about [0, 1].
struct Observations {
  Matrix points;
  std::vector<double> mean;
  /// Noise variance of each mean, up to exp(log_noise). Zeros for a deterministic output.
  std::vector<double> noise;
  /// What replicates alone say of log_noise: Σ (n − 1), and Σ (n − 1) S² / shape.
  double replicate_degrees = 0;
  double replicate_squares = 0;

  std::size_t size() const { return mean.size(); }
  /// The sums over replicates are kept in full, whichever rows are selected.
  Observations select(std::span<const std::size_t> rows) const;
  void save(Writer& writer) const;
  static Observations load(Reader& reader);
};

}  // namespace winnow::gp
