#pragma once

#include <atomic>

namespace winnow::cli {

/// Sets the flag that it returns on the first SIGINT or SIGTERM, so that the runs in flight can end
/// and be stored. A second signal, or 15 s after SIGTERM, gives them up.
const std::atomic<bool>& catch_interrupts();

/// When a model crashes or calls exit, names its run, lets the finished ones reach the store, and
/// exits with 1.
void catch_crashes();

}  // namespace winnow::cli
