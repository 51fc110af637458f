#pragma once

#include <map>
#include <optional>
#include <winnow/emulator.hpp>

#include "process.hpp"
#include "selection.hpp"
#include "varying_noise.hpp"

namespace winnow::gp {

/// The emulator of one output. Its points are rescaled so that the training inputs span [0, 1].
struct OutputModel {
  Scale scale{};
  double centre = std::numeric_limits<double>::quiet_NaN();  ///< NaN if it could not be fitted
  double spread = 0;
  Noise noise = Noise::none;
  double inflation = 1;  ///< of the variances, so that they cover cross-validation's errors
  std::optional<FittedProcess> mean{};  ///< none for a constant output
  std::optional<FittedProcess> log_variance{};
  Reasons reasons{};
  SiteNoises site_noises{};
  /// Sites whose runs show fine variation of the mean or the noise that the smooth processes leave
  /// out, by their first input.
  std::multimap<double, std::size_t> fine_sites{};

  /// Call this after the other members have been set.
  void find_fine_sites();

  void predict(const Matrix& points, bool with_variance, std::size_t column,
               Prediction& prediction) const;
  void cross_validate(const Matrix& points, std::size_t column, Prediction& prediction) const;
  Matrix covariance(const Matrix& points) const;
  Matrix left_out_shifts(const Matrix& points, const Matrix& left_out) const;
  void describe(const Notes& notes, std::size_t inputs) const;

  void save(Writer& writer) const;
  static OutputModel load(Reader& reader);

 private:
  /// What the two processes say, without regard to the fine sites.
  void predict_smoothly(const Matrix& points, bool with_variance, std::size_t column,
                        Prediction& prediction) const;
};

}  // namespace winnow::gp
