// A series as its mean and a few principal components (Higdon et al. 2008).
#pragma once

#include <string>
#include <vector>
#include <winnow/emulator.hpp>

namespace winnow {

/// On the working scale, time t of a run is centres[t] + Σₖ scoreₖ × loadings(k, t), plus a
/// residual.
struct SeriesBasis {
  Scale scale{};
  std::vector<double> centres{};  ///< NaN at a time with too few values
  Matrix loadings{};              ///< a row per component, the largest first

  struct Decomposition;
  /// `runs` has a column per time, and may have gaps. Each time is weighed by its own spread.
  /// `transform` is "auto" or the name of a scale.
  static Decomposition of(const Runs& runs, const std::string& transform, std::size_t most);
};

struct SeriesBasis::Decomposition {
  SeriesBasis basis;
  Matrix scores;              ///< a row per run; NaN for one that lacks the whole series
  double total_variance = 0;  ///< of the scores, if no component were left out
};

/// From predictions of the scores to those of the series. What the components leave out is added
/// as error, and the sum is scaled to the errors of cross-validation, by time and by level.
class SeriesModel {
 public:
  /// Keeps the components that `held_out` predicts, at each of the `runs`. If those predictions are
  /// not `blind` to the runs, nothing is scaled.
  SeriesModel(const SeriesBasis::Decomposition& parts, const Runs& runs, const Prediction& held_out,
              bool blind);
  explicit SeriesModel(Reader& reader);
  void save(Writer& writer) const;

  const SeriesBasis& basis() const { return basis_; }
  std::size_t components() const { return basis_.loadings.rows(); }
  bool noisy() const { return noisy_; }

  /// A column per time.
  Prediction predict(const Prediction& scores, bool with_variance) const;

 private:
  double level_factor(double mean) const;
  void measure_rest(const SeriesBasis::Decomposition& parts, const Matrix& working,
                    const Prediction& held_out);
  void calibrate(const Matrix& working, const Prediction& held_out);

  SeriesBasis basis_;
  bool noisy_ = false;
  std::vector<double> rest_variances_, rest_noises_, time_factors_;
  std::vector<double> levels_, level_factors_;
};

}  // namespace winnow
