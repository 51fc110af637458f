#pragma once

#include <nlohmann/json.hpp>

#include "methods/matching/evidence.hpp"

namespace winnow::matching {

struct Validated {
  WaveTest test;
  /// The mean squared error on the scale asinh((y − z) / tolerance), which is the same for every
  /// emulator and counts errors near the target most.
  double loss = 0;
  Json facts = Json::object();  ///< per target: whether it joins the wave, and why
};

/// Makes a wave's test from a fit and its held-out predictions at the points of `runs`. Each
/// output's noise is scaled to the replicates. Its variance is widened until it covers the errors
/// at the runs nearest its target, where a mistake would lose a match. An output that needs too
/// much of that sits the wave out.
Validated validate(const Fit& fit, const Prediction& held_out, const Runs& runs,
                   const std::vector<Target>& targets, const Settings& settings, std::size_t wave);

}  // namespace winnow::matching
