// Conditioning runs on data by regression: the ensemble Kalman update (Evensen 1994), made local as
// in Beaumont et al. (2002). It is exact for a linear normal model.
#pragma once

#include <memory>
#include <optional>
#include <vector>
#include <winnow/matrix.hpp>
#include <winnow/random.hpp>

namespace winnow {

/// Runs at draws of the inputs, with several at each. The tables have a row for each run.
struct RunEnsemble {
  Matrix inputs;
  Matrix data;      ///< what would have been observed of each run; a last row has the real data
  Matrix observed;  ///< the outputs that those data are of, with no observation error
  Matrix outputs;   ///< all that may be moved; NaN where a run lacks one
  std::vector<std::size_t> points{};  ///< runs with the same inputs have the same number
  std::vector<std::size_t> future{};  ///< the outputs that a forecast is about
};

struct UpdateCheck {
  /// Of the future of held-out runs that are like the data, by 90% bands.
  double coverage = 0;
  /// The real data are further from the runs than those of any held-out run.
  bool data_are_outside = false;
};

/// A regression over all runs finds what data say of each output, beside the inputs. Of the runs at
/// each draw, the one whose data say most nearly the same as the real ones is taken. A second
/// regression, over those alone, then moves each by the gap that is left. The inputs are neither
/// chosen nor moved, since their posterior has used the data already.
class EnsembleUpdate {
 public:
  explicit EnsembleUpdate(const RunEnsemble& ensemble);

  /// The runs that were taken, one for each draw.
  const std::vector<std::size_t>& nearest() const;
  /// The number of independent draws that would give a mean as exactly. The slopes have errors too,
  /// which count for more the further the data lie from the middle of those runs.
  double effective_draws() const;
  /// Moves an output of those runs, which may be that of another scenario. `like` is its column
  /// among the ensemble's outputs, if it has one. Counts stay counts, and shares stay shares.
  std::vector<double> moved(std::vector<double> values, std::optional<std::size_t> like,
                            Random& random) const;
  UpdateCheck check(Random& random) const;

 private:
  class Regressions;
  std::shared_ptr<const Regressions> regressions_;
};

}  // namespace winnow
