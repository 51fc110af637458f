#include <winnow/emulator.hpp>

#include "ensemble.hpp"
#include "numerics/outputs/scales.hpp"

namespace winnow::network {
namespace {

class NeuralNetwork : public Emulator {
 public:
  using Emulator::Emulator;

  void declare() const {
    trait(WINNOW_TRAIT_WEIGHTS);
    trait(WINNOW_TRAIT_LEAST_POINTS, 200);
  }

  Ensemble fit(const Training& training, const Ensemble* previous) const {
    return {training, settings_, host(), previous};
  }
  static Ensemble load(Reader& reader) { return Ensemble(reader); }

 private:
  std::size_t size_option(const char* name, long fallback, const char* meaning,
                          Limits limits) const {
    return integer_option(name, fallback, meaning, limits);
  }

  EnsembleSettings settings_{
      .members = size_option("members", 6, "networks in the ensemble", {2, 64}),
      .width = size_option("width", 48, "units in a hidden layer", {1, 1024}),
      .depth = size_option("depth", 4, "hidden layers", {1, 8}),
      .effort = option("effort", 1, "scales the length of training", {0.01, 100}),
      .transform = transform_option(*this)};
};

}  // namespace
}  // namespace winnow::network

WINNOW_PLUGINS(winnow::emulator<winnow::network::NeuralNetwork>(
    "neural_network", "An ensemble of small networks for all outputs at once; for many noisy runs"))
