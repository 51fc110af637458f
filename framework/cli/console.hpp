#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <stop_token>
#include <string>
#include <thread>

#include "runtime/host/workers.hpp"

namespace winnow::cli {

/// Formats a duration for people, such as "45 s", "12 min" or "3.5 h".
std::string duration_text(double seconds);

/// Makes text from a user or a model safe to print, by replacing terminal control characters and
/// any credentials in a URL.
std::string printable(std::string text);

/// Progress on standard error: a bar on a terminal, plain lines in a log.
class Console : public Progress {
 public:
  /// With `events`, each line is a JSON object for another program.
  explicit Console(bool quiet, bool events = false);
  ~Console() override { clear(); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void begin(const std::string& activity, std::size_t total) override;
  void advance(std::size_t steps) override;
  void say(const std::string& line) override;
  /// Prints a warning, even under --quiet.
  void warn(const std::string& text);
  /// Takes the bar away, before something else is printed.
  void clear();

 private:
  using Clock = std::chrono::steady_clock;
  void draw();
  void draw_if_due();
  /// Keeps the elapsed time moving when no step ends for a long while, as in a fit or a batch.
  void watch(const std::stop_token& stop);

  bool quiet_, events_, terminal_;
  std::mutex mutex_;
  std::string activity_;
  bool shown_ = false;  ///< the activity has not been cleared away
  std::size_t total_ = 0;
  std::atomic<std::size_t> done_ = 0;
  Clock::time_point began_;
  std::atomic<Clock::time_point> next_drawing_;
  std::jthread watcher_;  ///< declared last, since it uses the other members
};

}  // namespace winnow::cli
