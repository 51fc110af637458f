#include "runtime/execution/watchdog.hpp"

#include <fmt/format.h>

#include "core/clock.hpp"
#include "runtime/host/active_runs.hpp"

namespace winnow {

Watchdog::Watchdog(const Workers& workers)
    : workers_(workers), thread_([this](const std::stop_token& stop) { watch(stop); }) {}

void Watchdog::watch(const std::stop_token& stop) {
  using std::chrono::seconds;
  const auto going_for = [&](long time) {
    return workers_.active_runs().older_than(std::chrono::steady_clock::now() - seconds(time));
  };
  long told = 0;
  while (sleep_unless_stopped(stop, seconds(1))) {
    if (workers_.host().cancelled()) {
      const std::string run = going_for(1);
      if (run.empty()) continue;
      workers_.progress().say("Waiting for " + run + ". Interrupt again to give it up.");
      return;
    }
    // Until one run has ended there is no telling what is usual.
    const long patience =
        std::max({longest_ > 0 ? 30L : 600L, static_cast<long>(20 * longest_), 4 * told});
    if (const std::string run = going_for(patience); !run.empty()) {
      told = patience;
      workers_.progress().say(
          fmt::format("After {} s, still making {}. If it is stuck, interrupt the study and run it "
                      "again with --set isolate.timeout=SECONDS.",
                      patience, run));
    }
  }
}

}  // namespace winnow
