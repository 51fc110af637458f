#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>
#include <winnow/emulator.hpp>

#include "core/json.hpp"
#include "numerics/outputs/output_support.hpp"
#include "runtime/host/plugin_instance.hpp"

namespace winnow {

/// For each series that is to be emulated as one, its outputs in the order of their times.
using SeriesColumns = std::vector<std::vector<std::size_t>>;

/// Variance that is added to one output around a run that the emulator got far wrong.
struct LocalDoubt {
  std::size_t output;
  std::vector<double> centre;
  double radius, variance;  ///< the added variance falls off as a Gaussian with sd `radius`
};

/// A fitted emulator, behind the plugin boundary. Copies share it, and any thread may use it.
class Fit {
 public:
  static Fit train(const PluginInstance& emulator, const Training& training,
                   const Fit* previous = nullptr);
  /// Fits a simulator's outputs, and records the support of each. The plugin learns each of the
  /// `series` through its principal components.
  static Fit train(const PluginInstance& emulator, const Training& training,
                   const SeriesColumns& series, const Fit* previous = nullptr);
  /// Fits other runs with the same plugin and series. This fit must have been trained, not loaded.
  Fit retrain(const Training& training) const { return train(*emulator_, training, series_); }
  static Fit load(const PluginInstance& emulator, const std::string& bytes, std::size_t outputs);

  const PluginInstance& emulator() const { return *emulator_; }
  const Scale& scale(std::size_t output) const { return scales_[output]; }
  std::size_t outputs() const { return scales_.size(); }

  /// Null for a classifier, and for a fit that was stored without one.
  const OutputSupport* support(std::size_t output) const {
    return supports_.empty() ? nullptr : &supports_[output];
  }
  /// Whether a query for fewer outputs costs less. An emulator that takes weights fits all outputs
  /// at once.
  bool predicts_outputs_apart() const {
    return !joint_ && emulator_->trait(WINNOW_TRAIT_WEIGHTS) == 0;
  }
  /// Adds local variance to what `predict` returns.
  void add_doubts(const std::vector<LocalDoubt>& doubts) {
    doubts_.insert(doubts_.end(), doubts.begin(), doubts.end());
  }

  /// Predicts on the calling thread. The caller splits large tables into blocks.
  Prediction predict(const Query& query) const;
  /// Predicts at training points, each as if its own runs had been left out.
  Prediction cross_validate(const Matrix& points) const;
  std::optional<Matrix> covariance(std::size_t output, const Matrix& points) const;
  /// Call this only if `functions().left_out_shifts` is not null.
  Matrix left_out_shifts(std::size_t output, const Matrix& points, const Matrix& left_out) const;
  Json describe(const std::vector<std::string>& outputs) const;
  std::string save() const;

  const winnow_emulator& functions() const { return functions_; }
  const void* handle() const { return handle_.get(); }

 private:
  Fit(const PluginInstance& emulator, const winnow_emulator& functions, void* handle,
      std::size_t outputs);
  static Fit train_by(const PluginInstance& emulator, const winnow_emulator& functions,
                      const void* self, const Training& training, const void* previous);
  Prediction ask(decltype(winnow_emulator::predict) function, const Query& query) const;

  std::shared_ptr<const PluginInstance> emulator_;
  winnow_emulator functions_;
  std::shared_ptr<void> handle_;
  std::vector<Scale> scales_;
  SeriesColumns series_;
  std::vector<OutputSupport> supports_;
  std::vector<LocalDoubt> doubts_;
  bool joint_ = false;
};

bool can_cross_validate(const PluginInstance& emulator);

/// The number of rows predicted at a time. It is fixed, so that results do not depend on the
/// threads.
inline constexpr std::size_t prediction_block = 192;

/// `Fit::predict` for a table of any size, on all threads.
Prediction predict_all(const Fit& fit, const Query& query, const Host& host);

}  // namespace winnow
