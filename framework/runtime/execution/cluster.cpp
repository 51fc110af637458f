#include "runtime/execution/cluster.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <boost/dll/shared_library.hpp>
#include <cstdlib>
#include <fstream>
#include <future>
#include <thread>
#include <winnow/process.hpp>

#include "core/errors.hpp"
#include "runtime/host/cpu_quota.hpp"
#include "runtime/host/installation.hpp"

namespace winnow {
namespace {

/// The variables that rank 0 sends to the others, since Open MPI passes on only its own.
constexpr std::array forwarded_variables{"WINNOW_CPU", "WINNOW_PLUGIN_PATH"};

/// The number of times that rank 0 checks on the other ranks within one rank timeout.
constexpr double roll_calls_per_timeout = 8;
/// The time allowed for joining, in rank timeouts. On thousands of nodes, joining takes minutes.
constexpr double timeouts_to_join = 5;

bool is_set(const char* name) { return std::getenv(name) != nullptr; }

/// How many processes the launcher says that it started.
long launched_ranks() {
  const auto count_in = [](const char* name) {
    return is_set(name) ? std::strtol(std::getenv(name), nullptr, 10) : 1;
  };
  if (is_set("WINNOW_MPI") && std::string_view(std::getenv("WINNOW_MPI")) == "off") return 1;
  if (is_set("OMPI_COMM_WORLD_SIZE")) return count_in("OMPI_COMM_WORLD_SIZE");
  // A shell from `srun --pty` has a rank's variables, but a command typed there runs alone. Its
  // terminal tells it apart from the tasks of a nested srun, which have none.
  if (is_set("SLURM_PTY_PORT") && !is_set("MPI_LOCALNRANKS") &&
      Descriptor(open("/dev/tty", O_RDONLY | O_CLOEXEC)).get() >= 0)
    return 1;
  if (is_set("PMI_SIZE")) return count_in("PMI_SIZE");
  // Without PMIx no ranks can join. The first task goes on alone, and the others say why they end.
  const bool first = !is_set("SLURM_PROCID") || count_in("SLURM_PROCID") == 0;
  return first && !is_set("PMIX_RANK") ? 1 : count_in("SLURM_STEP_NUM_TASKS");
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
  if (!is_set("OMPI_COMM_WORLD_SIZE") && !is_set("PMI_SIZE") && !is_set("PMIX_RANK")) {
    throw std::runtime_error(
        fmt::format("srun started {} tasks that MPI cannot join. Use 'srun --mpi=pmix', or to run "
                    "each on its own, set WINNOW_MPI=off.",
                    launched));
  }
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
  // Joining waits for every rank, and never returns if one cannot be reached.
  std::promise<void> joined;
  const std::jthread watch([waited = joined.get_future()] {
    const double limit = timeouts_to_join * rank_timeout();
    if (waited.wait_for(std::chrono::duration<double>(limit)) == std::future_status::ready) return;
    fmt::print(stderr,
               "winnow: the ranks have not all joined after {:g} s. Check that the nodes reach "
               "each other.\n",
               limit);
    abandon_job(1);
  });
  std::unique_ptr<Transport> transport(open());
  joined.set_value();
  if (transport->ranks() != launched) {
    throw std::runtime_error(
        fmt::format("{} ranks were started, but MPI joined {}. Use 'srun --mpi=pmix', or the "
                    "mpirun of the MPI that winnow was built with.",
                    launched, transport->ranks()));
  }

  return transport;
}

double rank_timeout() {
  constexpr double usual = 120;
  const double asked =
      is_set("WINNOW_RANK_TIMEOUT") ? std::strtod(std::getenv("WINNOW_RANK_TIMEOUT"), nullptr) : 0;
  return asked > 0 ? asked : usual;
}

void abandon_job(int status) {
  std::string parent;
  const pid_t launcher = getppid();
  std::ifstream(fmt::format("/proc/{}/comm", launcher)) >> parent;
  if (is_set("OMPI_COMM_WORLD_SIZE") &&
      (parent.starts_with("mpirun") || parent.starts_with("mpiexec") ||
       parent.ends_with("terun"))) {
    for (int time = 0; time < 2; ++time) {
      // Pause first, so that the launcher can pass on our last message.
      std::this_thread::sleep_for(std::chrono::milliseconds(300));
      kill(launcher, SIGINT);
    }
  }
  std::_Exit(status);
}

std::size_t threads_for(const Transport& transport) {
  cpu_set_t allowed;
  const int machine = static_cast<int>(within_quota(std::thread::hardware_concurrency()));
  const int bound =
      sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : machine;
  return std::clamp(machine / transport.ranks_on_this_machine(), 1, std::max(bound, 1));
}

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
  const double patience = rank_timeout();
  for (const auto start = std::chrono::steady_clock::now();;) {
    const double now = stopwatch_.seconds();
    if (auto message = transport_.poll()) {
      asked_at_[message->from].reset();
      if (!message->bytes.empty()) return std::move(*message);
      continue;
    }
    for (int rank = 1; now >= next_roll_call_ && rank < transport_.ranks(); ++rank) {
      std::optional<double>& asked = asked_at_[rank];
      if (asked && now > *asked + patience)
        throw RankLost(
            fmt::format("rank {} has not answered for {:g} s: its node may be down or cut off. "
                        "Finished runs are kept, and the same command goes on, with any ranks.",
                        rank, patience));
      if (asked) continue;
      asked = now;
      transport_.send(rank, order_of(Order::answer).bytes());
    }
    if (now >= next_roll_call_) next_roll_call_ = now + patience / roll_calls_per_timeout;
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
