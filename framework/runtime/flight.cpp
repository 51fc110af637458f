#include "runtime/flight.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <ctime>
#include <mutex>
#include <utility>

namespace winnow {
namespace {

/// A cache line each, since every thread writes its own for every run.
struct alignas(64) FlightSlot {
  std::atomic<const Flight*> flight = nullptr;
  std::mutex ending;
};

constexpr std::size_t slot_count = 4096;
std::array<FlightSlot, slot_count> flight_slots;
std::atomic<std::size_t> threads_seen = 0, runs_ended = 0, runs_stored = 0;
thread_local const Flight* own_flight = nullptr;

/// A handler needs a stack of its own when it is the stack that overflowed.
class SignalStack {
 public:
  SignalStack() {
    stack_t existing{};
    sigaltstack(nullptr, &existing);
    if ((existing.ss_flags & SS_DISABLE) == 0) return;  // a sanitizer has set one
    bytes_.resize(std::size_t{1} << 17U);
    const stack_t stack{bytes_.data(), 0, bytes_.size()};
    sigaltstack(&stack, nullptr);
  }
  ~SignalStack() {
    const stack_t none{nullptr, SS_DISABLE, 0};
    if (!bytes_.empty()) sigaltstack(&none, nullptr);
  }
  SignalStack(const SignalStack&) = delete;
  SignalStack& operator=(const SignalStack&) = delete;

 private:
  std::vector<char> bytes_;
};

std::span<FlightSlot> used_slots() {
  return std::span(flight_slots).first(std::min(threads_seen.load(), slot_count));
}

}  // namespace

Flight::Helping::Helping(const Flight* flight) : before_(std::exchange(own_flight, flight)) {
  thread_local const SignalStack stack;
}
Flight::Helping::~Helping() { own_flight = before_; }

Flight::Flight(const Batch& batch, std::span<const std::string> input_names)
    : batch_(batch), names_(input_names) {
  thread_local const std::size_t own_slot = threads_seen++ % slot_count;
  slot_ = own_slot;
  flight_slots[slot_].flight = this;
}

Flight::~Flight() {
  const std::lock_guard lock(flight_slots[slot_].ending);
  flight_slots[slot_].flight = nullptr;
}

const Flight* Flight::current() { return own_flight; }

const Flight* Flight::oldest() {
  const Flight* found = nullptr;
  for (const FlightSlot& slot : used_slots()) {
    const Flight* flight = slot.flight;
    if (flight != nullptr && (found == nullptr || flight->start_ < found->start_)) found = flight;
  }
  return found;
}

std::string Flight::older_than(std::chrono::steady_clock::time_point time) {
  std::string text;
  for (FlightSlot& slot : used_slots()) {
    const std::lock_guard lock(slot.ending);
    const Flight* flight = slot.flight;
    if (flight == nullptr || flight->start_ >= time) continue;
    time = flight->start_;
    std::array<char, 8192> buffer{};
    text = flight->describe(buffer);
  }
  return text;
}

void count_unstored(std::size_t ended, std::size_t stored) {
  runs_ended += ended;
  runs_stored += stored;
}

void wait_for_store() {
  const timespec pause{0, 10'000'000};
  // The first pause lets a run that has just ended on another thread be counted.
  nanosleep(&pause, nullptr);
  const std::size_t ended = runs_ended;
  for (int i = 0; i < 500 && runs_stored < ended; ++i) nanosleep(&pause, nullptr);
}

}  // namespace winnow
