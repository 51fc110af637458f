#include <winnow/emulator.hpp>

#include "numerics/outputs/separate_outputs.hpp"
#include "odds_model.hpp"

namespace winnow::classifier {
namespace {

class Classifier : public Emulator {
 public:
  using Emulator::Emulator;
  using Fit = SeparateOutputs<OddsModel>;

  Fit fit(const Training& training) const {
    const std::size_t support =
        support_ > 0 ? support_
                     : std::min<std::size_t>(50 + 25 * training.runs.inputs.columns(), 300);
    return {training, host(), [&](const Sites& sites, std::size_t output) {
              return OddsModel::fit(sites, training.runs.outputs, output, support, host());
            }};
  }

  static Fit load(Reader& reader) { return Fit(reader); }

 private:
  std::size_t support_ = integer_option(
      "support", 0, "most support points; by default 50 and 25 an input, up to 300", {1, 3000});
};

}  // namespace
}  // namespace winnow::classifier

WINNOW_PLUGINS(winnow::emulator<winnow::classifier::Classifier>(
    "classifier",
    "The chance that an output of 0 or 1 is 1, by a Gaussian process of its log odds"))
