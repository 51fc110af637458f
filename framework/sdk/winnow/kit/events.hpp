#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

namespace winnow::kit {

/// Names an event that was planned, so that it can be cancelled. A default one names none.
struct EventTicket {
  double time = -HUGE_VAL;
  std::uint64_t number = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): the 0 that the comparison implies is no pointer.
  auto operator<=>(const EventTicket&) const = default;
};

/// Events that are planned, each a `What`. They come in the order of their times, and at equal
/// times in the order in which they were planned.
template <class What>
class Events {
 public:
  struct Event {
    double time;
    What what;
  };

  /// An event at an infinite time never comes. One that is earlier than the last fails the run.
  EventTicket plan(double time, What what) {
    if (!(time >= latest_.time))
      throw std::domain_error("an event was planned for the time " + std::to_string(time) +
                              ", which is past. Add the present time to its delay.");
    if (std::isinf(time)) return {};
    planned_.push_back({{time, ++count_}, std::move(what)});
    std::ranges::push_heap(planned_, std::greater(), &Planned::ticket);
    return {time, count_};
  }

  /// It does nothing if the event has come, or was cancelled before.
  void cancel(EventTicket ticket) {
    if (ticket <= latest_) return;
    cancelled_.push_back(ticket);
    std::ranges::push_heap(cancelled_, std::greater());
  }

  /// The time of the next event; infinite if there is none.
  double next_time() {
    while (!cancelled_.empty() && !planned_.empty() && cancelled_[0] <= planned_[0].ticket) {
      if (cancelled_[0] == planned_[0].ticket) take_first();
      std::ranges::pop_heap(cancelled_, std::greater());
      cancelled_.pop_back();
    }
    return planned_.empty() ? HUGE_VAL : planned_[0].ticket.time;
  }

  /// Takes the next event, if it comes no later than this.
  std::optional<Event> next(double until) {
    if (next_time() > until || planned_.empty()) return std::nullopt;
    latest_ = planned_[0].ticket;
    return Event{latest_.time, take_first()};
  }

  auto parts() { return std::tie(planned_, cancelled_, latest_, count_); }

 private:
  struct Planned {
    EventTicket ticket;
    What what;
  };

  What take_first() {
    std::ranges::pop_heap(planned_, std::greater(), &Planned::ticket);
    What what = std::move(planned_.back().what);
    planned_.pop_back();
    return what;
  }

  /// Two heaps. A cancelled event is dropped when it reaches the top, so nothing is searched for.
  std::vector<Planned> planned_;
  std::vector<EventTicket> cancelled_;
  EventTicket latest_;
  std::uint64_t count_ = 0;
};

}  // namespace winnow::kit
