#include <winnow/emulator.hpp>

#include "fit_output.hpp"
#include "numerics/outputs/scales.hpp"
#include "numerics/outputs/separate_outputs.hpp"

namespace winnow::gp {
namespace {

class GaussianProcess : public Emulator {
 public:
  using Emulator::Emulator;
  using Fit = SeparateOutputs<OutputModel>;

  void declare() const { trait(WINNOW_TRAIT_MOST_POINTS, 400); }

  Fit fit(const Training& training) const {
    return {training, host(), [&](const Sites& sites, std::size_t output) {
              return fit_output(training, sites, output, settings_, host());
            }};
  }

  static Fit load(Reader& reader) { return Fit(reader); }

 private:
  /// The place of the user's choice in the list; nothing for "auto".
  template <class Choice>
  std::optional<Choice> choice(const char* name, const char* meaning,
                               std::span<const char* const> names) const {
    std::vector<const char*> choices(names.begin(), names.end());
    choices.insert(choices.begin(), "auto");
    const std::string chosen = text_option(name, "auto", meaning, choices);
    const auto place = std::find(choices.begin(), choices.end(), chosen) - choices.begin();
    return place == 0 ? std::nullopt : std::optional(static_cast<Choice>(place - 1));
  }

  ProcessSettings settings_{
      .kernel = choice<Kernel>("kernel", "how smooth the mean is", kernel_names),
      .trend_degree =
          choice<int>("trend", "polynomial in each input, under the process", trend_names),
      .noise = choice<Noise>(
          "noise", "ensemble variability: the variance between runs; varying is heteroscedastic",
          noise_names),
      .warp = choice<bool>("warp", "learn to stretch one end of each input",
                           std::array{"false", "true"}),
      .transform = transform_option(*this),
      .select_inputs = flag_option("select_inputs", true, "drop inputs that show no effect"),
      .calibrate = flag_option("calibrate", true,
                               "inflate the code uncertainty to cover cross-validation's errors"),
      .support = static_cast<std::size_t>(integer_option(
          "support", 0,
          "most support points of a projected process; 0 projects above 4,000 points, onto 1,500",
          {0, 10000})),
      .slant =
          flag_option("slant", true,
                      "unless the kernel is given, look for a ridge that lies across the inputs")};
};

}  // namespace
}  // namespace winnow::gp

WINNOW_PLUGINS(winnow::emulator<winnow::gp::GaussianProcess>(
    "gaussian_process", "A Gaussian process for each output's mean, and another for its noise"))
