#include "methods/shared/validated_emulator.hpp"

#include <fmt/core.h>

namespace winnow {

Paragraph ValidatedEmulator::paragraph() const {
  const bool varying = std::ranges::any_of(
      outputs, [](const auto& one) { return one.second.text("noise") == "varying"; });
  const bool held = std::ranges::any_of(
      validation, [](const auto& one) { return one.second.held_out.has_value(); });
  return {
      fmt::format(
          "We emulated {} by {}{}, and validated {} on left-out runs{}. ",
          counted(validation.size(), "output"), in_words(emulator),
          varying ? ", with noise that varies with the inputs (Boukouvalas, Cornford and Singer)"
                  : "",
          validation.size() == 1 ? "it" : "each",
          held ? " and on a held-out set (Bastos and O'Hagan 2009)" : ""),
      {{"Bastos and O'Hagan 2009",
        "Bastos LS, O'Hagan A (2009). Diagnostics for Gaussian process emulators. Technometrics "
        "51(4)."},
       {"Boukouvalas, Cornford and Singer",
        "Boukouvalas A, Cornford D, Singer A. Managing uncertainty in complex stochastic models: "
        "design and emulation of a rabies model."}}};
}

}  // namespace winnow
