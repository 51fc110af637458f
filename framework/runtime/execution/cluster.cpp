#include "runtime/execution/cluster.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <boost/dll/shared_library.hpp>
#include <cstdlib>
#include <thread>

#include "core/errors.hpp"
#include "runtime/host/installation.hpp"

namespace winnow {
namespace {

/// How many processes the launcher says that it started.
long launched_ranks() {
  const char* choice = std::getenv("WINNOW_MPI");
  if (choice != nullptr && std::string_view(choice) == "off") return 1;
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* size = std::getenv(name)) return std::strtol(size, nullptr, 10);
  }
  return 1;
}

Writer order_of(Order order) {
  Writer writer;
  writer.put(order);
  return writer;
}

}  // namespace

std::unique_ptr<Transport> join_job() {
  const long launched = launched_ranks();
  if (launched <= 1) return nullptr;
  Transport* (*open)() = nullptr;
  try {
    // Open MPI's own components look for its symbols, so they must be global.
    const auto mode = boost::dll::load_mode::rtld_now | boost::dll::load_mode::rtld_global |
                      static_cast<boost::dll::load_mode::type>(RTLD_NODELETE);
    open = &boost::dll::shared_library(installed("lib/winnow/mpi/transport.so"), mode)
                .get<Transport*()>(transport_entry);
  } catch (const std::exception& problem) {
    throw std::runtime_error(
        fmt::format("this is one of {} ranks, but MPI would not load ({}). Install Open MPI, and "
                    "build winnow with it. To run each rank on its own, set WINNOW_MPI=off.",
                    launched, problem.what()));
  }
  std::unique_ptr<Transport> transport(open());
  if (transport->ranks() != launched) {
    throw std::runtime_error(
        fmt::format("{} ranks were started, but MPI joined {}. Use 'srun --mpi=pmix', or the "
                    "mpirun of the MPI that winnow was built with.",
                    launched, transport->ranks()));
  }

  return transport;
}

std::size_t threads_for(const Transport& transport) {
  cpu_set_t allowed;
  const int machine = static_cast<int>(std::thread::hardware_concurrency());
  const int bound =
      sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : machine;
  return std::clamp(machine / transport.ranks_on_this_machine(), 1, std::max(bound, 1));
}

std::chrono::nanoseconds pause_after(std::chrono::steady_clock::time_point last_message) {
  return std::min<std::chrono::nanoseconds>((std::chrono::steady_clock::now() - last_message) / 8,
                                            std::chrono::milliseconds(5));
}

Cluster::Cluster(Transport& transport, bool only_coordinates)
    : transport_(transport), only_coordinates_(only_coordinates) {}

Cluster::~Cluster() {
  for (int rank = 1; rank < transport_.ranks(); ++rank)
    transport_.send(rank, order_of(Order::stop).bytes());
}

Transport::Message Cluster::receive() {
  for (const auto start = std::chrono::steady_clock::now();;) {
    if (auto message = transport_.poll()) return std::move(*message);
    std::this_thread::sleep_for(pause_after(start));
  }
}

void Cluster::enlist(const std::string& spec) {
  if (spec == loaded_) return;
  lane_ranks_.clear();
  Writer order = order_of(Order::load);
  order.put(spec);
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
    } catch (const std::exception&) {
      queue.close();
      if (!problem) problem = std::current_exception();
    }
  }
  if (problem) std::rethrow_exception(problem);
}

}  // namespace winnow
