#include "cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <nlohmann/json.hpp>
#include <winnow/platform/machine.hpp>

#include "core/clock.hpp"
#include "runtime/store/store.hpp"

namespace winnow::cli {
namespace {

constexpr const char* wipe_line = "\r\x1b[K";

bool is_capable_terminal() {
  const char* kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

void print_event(const Json& event) { std::cerr << json_text(event) + "\n"; }

std::size_t terminal_width() { return platform::terminal_columns(STDERR_FILENO).value_or(80); }

}  // namespace

std::string duration_text(double seconds) {
  if (seconds < 0.001) return fmt::format("{:.0f} µs", seconds * 1e6);
  if (seconds < 1) return fmt::format("{:.0f} ms", seconds * 1e3);
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  if (seconds < 2 * 86400) return fmt::format("{:.1f} h", seconds / 3600);
  return fmt::format("{:.1f} days", seconds / 86400);
}

std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return (c < 32 && c != '\n' && c != '\t') || c == 127; }, '?');
  for (std::size_t start = 0; (start = text.find("://", start)) != std::string::npos;) {
    start += 3;
    const std::size_t end = text.rfind('@', text.find_first_of(" \n", start));
    if (end != std::string::npos && end > start) text.replace(start, end - start, "...");
  }
  return text;
}

Console::Console(bool quiet, bool events)
    : quiet_(quiet), events_(events), terminal_(!quiet && !events && is_capable_terminal()) {
  if (!quiet_) watcher_ = std::jthread([this](const std::stop_token& stop) { watch(stop); });
}

void Console::watch(const std::stop_token& stop) {
  constexpr std::chrono::seconds patience(3);
  for (Clock::time_point told; sleep_unless_stopped(stop, std::chrono::seconds(1));) {
    const std::lock_guard lock(mutex_);
    if (!shown_) continue;
    if (terminal_ || events_ || total_ > 0) {
      draw_if_due();
    } else if (told != began_ && Clock::now() >= began_ + patience) {
      told = began_;
      draw();
    }
  }
}

void Console::begin(const std::string& activity, std::size_t total) {
  const std::lock_guard lock(mutex_);
  activity_ = activity;
  shown_ = true;
  total_ = total;
  done_ = 0;
  began_ = Clock::now();
  next_drawing_ = began_ + std::chrono::seconds(terminal_ || events_ ? 0 : 30);
  if (terminal_ || (events_ && !quiet_)) draw();
}

void Console::advance(std::size_t steps) {
  if (quiet_) return;
  done_ += steps;
  if (Clock::now() < next_drawing_.load()) return;
  const std::lock_guard lock(mutex_);
  draw_if_due();
}

void Console::draw_if_due() {
  const Clock::time_point now = Clock::now();
  if (now < next_drawing_.load()) return;
  // A log file gets an occasional line, at intervals that grow as the stage goes on.
  next_drawing_ = now + (terminal_ || events_ ? std::chrono::milliseconds(100)
                                              : (now - began_) / 2 + std::chrono::seconds(30));
  draw();
}

void Console::say(const std::string& line) {
  constexpr std::string_view warning = "warning: ";
  if (quiet_ && !line.starts_with(warning)) return;
  const std::lock_guard lock(mutex_);
  if (!events_) {
    std::cerr << (terminal_ ? wipe_line : "") + printable(line) + "\n";
  } else if (line.starts_with(warning)) {
    print_event({{"event", "warning"}, {"text", printable(line.substr(warning.size()))}});
  } else {
    print_event({{"event", "line"}, {"text", printable(line)}});
  }
}

void Console::warn(const std::string& text) { say("warning: " + text); }

void Console::clear() {
  const std::lock_guard lock(mutex_);
  shown_ = false;
  if (terminal_) std::cerr << wipe_line;
}

void Console::draw() {
  shown_ = true;
  constexpr std::size_t bar_width = 20;
  const std::size_t done = std::min(done_.load(), total_);
  if (events_)
    return print_event(
        {{"event", "activity"}, {"text", activity_}, {"done", done}, {"total", total_}});
  const double spent = seconds_since(began_);
  std::string line = activity_;
  if (total_ > 0 && terminal_) {
    line += fmt::format(" [{:<{}}]", std::string(done * bar_width / total_, '#'), bar_width);
  }
  line += total_ > 0 ? fmt::format(" {}/{}", done, total_) : " ...";
  if (done == 0 && spent >= 1) line += " " + duration_text(spent) + " so far";
  if (done > 0) {
    const double left = spent * static_cast<double>(total_ - done) / static_cast<double>(done);
    line += ", " + duration_text(std::max(left, 1.0)) + " left";
  }
  std::cerr << (terminal_ ? wipe_line + line.substr(0, terminal_width() - 1) : line + "\n");
}

}  // namespace winnow::cli
