#pragma once

#include "methods/matching/setup.hpp"
#include "methods/matching/wave.hpp"
#include "runtime/study.hpp"

namespace winnow::matching {

/// The statistician's part of a wave: learns from the study's runs, adds a test to `region`, and
/// samples what is left. `before` is the last wave, or for the first one the feasible set.
Wave refine(const Study& study, const Setup& setup, const Wave& before, Region& region);

}  // namespace winnow::matching
