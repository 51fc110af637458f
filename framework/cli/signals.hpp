#pragma once

#include <atomic>

#include "runtime/host/active_runs.hpp"

namespace winnow::cli {

/// The runs that the handlers below can name.
ActiveRuns& watched_runs();

/// Returns a flag that is set on the first SIGINT or SIGTERM, so that the runs in flight can finish
/// and be stored. They are abandoned on a second signal, or 15 s after SIGTERM.
const std::atomic<bool>& catch_interrupts();

/// When a model crashes or calls exit, names its run, lets the finished ones reach the store, and
/// exits with 1.
void catch_crashes();

}  // namespace winnow::cli
