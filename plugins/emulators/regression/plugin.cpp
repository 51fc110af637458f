#include <winnow/emulator.hpp>

#include "numerics/outputs/separate_outputs.hpp"
#include "polynomial_model.hpp"

namespace winnow::regression {
namespace {

class Regression : public Emulator {
 public:
  using Emulator::Emulator;
  using Fit = SeparateOutputs<PolynomialModel>;

  void declare() const { trait(WINNOW_TRAIT_MOST_POINTS, 4000); }

  Fit fit(const Training& training) const {
    const std::vector<ScaleChoice> scales = choose_scales(training, transform_);
    return {training, host(), [&](const Sites& sites, std::size_t output) {
              return PolynomialModel::fit(sites, training.runs.outputs, output, scales[output],
                                          {degree_, most_terms_}, host());
            }};
  }

  static Fit load(Reader& reader) { return Fit(reader); }

 private:
  std::size_t degree_ = integer_option("degree", 3, "highest degree of a term", {1, 8});
  std::size_t most_terms_ = integer_option("max_terms", 200, "most terms per output", {1, 2000});
  std::string transform_ = transform_option(*this);
};

}  // namespace
}  // namespace winnow::regression

WINNOW_PLUGINS(winnow::emulator<winnow::regression::Regression>(
    "regression", "A polynomial for each output, with its terms chosen stepwise"))
