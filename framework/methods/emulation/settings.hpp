#pragma once

#include "input/text/options.hpp"

namespace winnow::emulation {

struct EmulationSettings {
  std::size_t max_runs;
  double held_out;
  bool sensitivity;

  static EmulationSettings read(Options& options) {
    return {
        options.count("max_runs", 0,
                      "runs to make; by default the design's, or a number to suit the inputs", {1}),
        options.number("held_out", 0.2,
                       "share of the points, up to 500, that a second fit is tested on", {0, 0.5}),
        options.flag("sensitivity", true, "find which inputs matter")};
  }
};

}  // namespace winnow::emulation
