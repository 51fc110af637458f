// Validation after Bastos and O'Hagan (2009). docs/emulation.md describes the results.
#pragma once

#include "methods/result.hpp"
#include "runtime/emulator.hpp"

namespace winnow::emulation {

/// Compares predictions with runs that they did not learn from.
class Diagnostics {
 public:
  explicit Diagnostics(std::vector<std::string> outputs) : outputs_(std::move(outputs)) {}

  /// Each training point is predicted without its own runs.
  void leave_one_out(const Fit& fit, const Training& training, const Host& host);
  /// `fit` has seen none of these runs, so their errors can also be judged together.
  void held_out(const Fit& fit, const Runs& runs, const Host& host);

  /// Per output: the measures of each kind, a verdict and its reason.
  Json facts() const;
  /// A row per output and point: observed, predicted and standardised.
  const NamedTable& table() const { return table_; }

 private:
  void compare(const char* kind, const Fit& fit, const Runs& runs, const Prediction& prediction,
               bool jointly);

  std::vector<std::string> outputs_;
  Json facts_ = Json::object();
  NamedTable table_{"validation",
                    {"output", "kind", "runs", "observed", "predicted", "sd", "standardised_error",
                     "pivoted_error"},
                    Matrix(0, 6)};
};

}  // namespace winnow::emulation
