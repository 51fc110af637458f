#pragma once

#include <memory>
#include <string>
#include <winnow/emulator.hpp>

namespace winnow::network {

struct EnsembleSettings {
  std::size_t members, width, depth;
  double effort;
  std::string transform;
};

/// Networks that each learn all outputs at once, with their noise, from all but one fold of the
/// points (Lakshminarayanan et al. 2017). Outputs share hidden units, so what one teaches about the
/// inputs serves the others. The mean is the members' average. Its variance is their misfit plus
/// their disagreement, scaled per output to cover each member's errors on the fold that it missed.
class Ensemble {
 public:
  /// A warm start from a `previous` fit to some of the same runs takes a third of the time.
  Ensemble(const Training& training, const EnsembleSettings& settings, const Host& host,
           const Ensemble* previous);
  explicit Ensemble(Reader& reader);
  void save(Writer& writer) const;

  Scale scale(std::size_t output) const;
  void predict(const Query& query, Prediction& prediction) const;
  void cross_validate(const Query& query, Prediction& prediction) const;
  void describe(const Notes& notes) const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace winnow::network
