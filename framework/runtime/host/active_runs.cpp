#include "runtime/host/active_runs.hpp"

#include <array>
#include <ctime>
#include <utility>

namespace winnow {
namespace {

thread_local const ActiveRun* run_of_thread = nullptr;

}  // namespace

ActiveRun::Helping::Helping(const ActiveRun* run) : before_(std::exchange(run_of_thread, run)) {
  if (run != nullptr && run->all_.prepare_thread_ != nullptr) run->all_.prepare_thread_();
}

ActiveRun::Helping::~Helping() { run_of_thread = before_; }

ActiveRun::ActiveRun(ActiveRuns& all, const Batch& batch, std::span<const std::string> input_names)
    : all_(all), batch_(batch), names_(input_names) {
  // A thread tries its previous slot first, so threads soon stop competing for slots.
  thread_local std::size_t usual = 0;
  for (std::size_t tries = 0; tries < ActiveRuns::most_threads && slot_ == nullptr; ++tries) {
    const ActiveRun* none = nullptr;
    if (all.slots_[usual].run.compare_exchange_strong(none, this)) {
      slot_ = &all.slots_[usual];
    } else {
      usual = (usual + 1) % ActiveRuns::most_threads;
    }
  }
}

ActiveRun::~ActiveRun() {
  if (slot_ == nullptr) return;
  const std::lock_guard lock(slot_->ending);
  slot_->run = nullptr;
}

const ActiveRun* ActiveRun::current() { return run_of_thread; }

const ActiveRun* ActiveRuns::oldest() const {
  const ActiveRun* found = nullptr;
  for (const Slot& slot : slots_) {
    const ActiveRun* run = slot.run;
    if (run != nullptr && (found == nullptr || run->start_ < found->start_)) found = run;
  }
  return found;
}

std::string ActiveRuns::older_than(std::chrono::steady_clock::time_point time) {
  std::string text;
  for (Slot& slot : slots_) {
    const std::lock_guard lock(slot.ending);
    const ActiveRun* run = slot.run;
    if (run == nullptr || run->start_ >= time) continue;
    time = run->start_;
    std::array<char, 8192> buffer{};
    text = run->describe(buffer);
  }
  return text;
}

void ActiveRuns::count(std::size_t ended, std::size_t stored) {
  ended_ += ended;
  stored_ += stored;
}

void ActiveRuns::wait_for_store() const {
  const timespec pause{0, 10'000'000};
  // The first pause lets a run that has just ended on another thread be counted.
  nanosleep(&pause, nullptr);
  const std::size_t ended = ended_;
  for (int i = 0; i < 500 && stored_ < ended; ++i) nanosleep(&pause, nullptr);
}

}  // namespace winnow
