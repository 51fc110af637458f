#include "runtime/execution/cluster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <thread>
#include <winnow/environment.hpp>

#include "runtime/execution/launcher.hpp"

namespace winnow {
namespace {

/// The variables that rank 0 sends to the others, since Open MPI passes on only its own.
constexpr std::array forwarded_variables{"WINNOW_CPU", "WINNOW_PLUGIN_PATH"};

/// The number of times that rank 0 checks on the other ranks within one rank timeout.
constexpr double roll_calls_per_timeout = 8;

Writer order_of(Order order) {
  Writer writer;
  writer.put(order);
  return writer;
}

}  // namespace

std::chrono::nanoseconds pause_after(std::chrono::steady_clock::time_point last_message) {
  return std::min<std::chrono::nanoseconds>((std::chrono::steady_clock::now() - last_message) / 8,
                                            std::chrono::milliseconds(5));
}

Cluster::Cluster(Transport& transport, bool only_coordinates)
    : transport_(transport), only_coordinates_(only_coordinates), asked_at_(transport.ranks()) {}

Cluster::~Cluster() {
  for (int rank = 1; rank < transport_.ranks(); ++rank)
    transport_.send(rank, order_of(Order::stop).bytes());
}

Transport::Message Cluster::receive() {
  const double timeout = rank_timeout();
  for (const auto start = std::chrono::steady_clock::now();;) {
    const double now = stopwatch_.seconds();
    if (auto message = transport_.poll()) {
      asked_at_[message->from].reset();
      if (!message->bytes.empty()) return std::move(*message);
      continue;
    }
    for (int rank = 1; now >= next_roll_call_ && rank < transport_.ranks(); ++rank) {
      std::optional<double>& asked = asked_at_[rank];
      if (asked && now > *asked + timeout)
        throw RankLost(
            fmt::format("rank {} has not answered for {:g} s: its node may be down or cut off. "
                        "Finished runs are kept, and the same command goes on, with any ranks.",
                        rank, timeout));
      if (asked) continue;
      asked = now;
      transport_.send(rank, order_of(Order::answer).bytes());
    }
    if (now >= next_roll_call_) next_roll_call_ = now + timeout / roll_calls_per_timeout;
    std::this_thread::sleep_for(pause_after(start));
  }
}

void Cluster::enlist(const std::string& spec) {
  if (spec == loaded_) return;
  lane_ranks_.clear();
  Writer order = order_of(Order::load);
  order.put(spec);
  for (const char* name : forwarded_variables) {
    if (!is_set(name)) continue;
    order.put(std::string(name));
    order.put(std::string(std::getenv(name)));
  }
  order.put(std::string());
  for (int rank = 1; rank < transport_.ranks(); ++rank) transport_.send(rank, order.bytes());
  std::vector<Transport::Message> replies;
  for (int rank = 1; rank < transport_.ranks(); ++rank) replies.push_back(receive());
  std::vector<std::pair<std::uint64_t, int>> lanes;
  for (const auto& [rank, bytes] : replies) {
    Reader reader(bytes);
    load_ending(reader, fmt::format("on rank {}: ", rank));
    for (auto lane = reader.get<std::uint64_t>(); lane > 0; --lane) lanes.emplace_back(lane, rank);
  }
  std::ranges::sort(lanes);  // so that a small stage is spread over the machines
  for (const auto& [lane, rank] : lanes) lane_ranks_.push_back(rank);
  loaded_ = spec;
}

void Cluster::hand_out(RunQueue& queue, const Host& host) {
  std::vector<RunQueue::Ticket> tickets(lanes());
  std::size_t busy = 0;
  std::exception_ptr problem;
  const auto feed = [&](std::uint64_t lane) {
    host.throw_if_cancelled();
    if ((tickets[lane] = queue.take()).empty()) return;
    Writer order = order_of(Order::run);
    order.put(lane);
    queue.batch(tickets[lane]).save(order);
    transport_.send(lane_ranks_[lane], order.bytes());
    ++busy;
  };
  const auto take_reply = [&] {
    const auto [rank, bytes] = receive();
    --busy;
    Reader reader(bytes);
    const auto lane = reader.get<std::uint64_t>();
    load_ending(reader, fmt::format("on rank {}: ", rank));
    queue.record(tickets.at(lane), BatchResults::load(reader));
    feed(lane);
  };
  for (std::uint64_t lane = 0; lane < lanes() || busy > 0;) {
    try {
      lane < lanes() ? feed(lane++) : take_reply();
    } catch (const RankLost&) {
      queue.close();
      throw;
    } catch (const std::exception&) {
      queue.close();
      if (!problem) problem = std::current_exception();
    }
  }
  if (problem) std::rethrow_exception(problem);
}

}  // namespace winnow
