#include "runtime/execution/isolation.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/socket.h>

#include <thread>
#include <winnow/environment.hpp>
#include <winnow/process.hpp>
#include <winnow/stopwatch.hpp>

#include "runtime/execution/simulator.hpp"
#include "runtime/execution/simulator_spec.hpp"
#include "runtime/host/installation.hpp"

namespace winnow {
namespace {

/// The descriptor on which a worker talks to its parent. A worker's standard output goes to the
/// parent's standard error, so a model that prints disturbs nothing.
constexpr int parent_socket = 3;

bool send_frame(int socket, const std::string& bytes) {
  Writer frame;
  frame.put(bytes);
  for (std::string_view left = frame.bytes(); !left.empty();) {
    const ssize_t sent = send(socket, left.data(), left.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return false;
    left.remove_prefix(std::max<ssize_t>(sent, 0));
  }
  return true;
}

/// Returns nothing if the other end has closed.
std::optional<std::string> receive_frame(int socket) {
  const auto fill = [&](void* into, std::size_t count) {
    for (std::size_t done = 0; done < count;) {
      const ssize_t got = recv(socket, static_cast<char*>(into) + done, count - done, MSG_WAITALL);
      if (got == 0 || (got < 0 && errno != EINTR)) return false;
      done += std::max<ssize_t>(got, 0);
    }
    return true;
  };
  std::uint64_t size = 0;
  if (!fill(&size, sizeof size) || size >> 32U != 0) return std::nullopt;
  std::string bytes(size, '\0');
  return fill(bytes.data(), size) ? std::optional(std::move(bytes)) : std::nullopt;
}

struct WorkerLost : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace

Isolation Isolation::declare(Options& options) {
  return {options.number(
      "timeout", 0, "seconds after which a run is killed and fails; 0 for no limit", non_negative)};
}

std::optional<Isolation> Isolation::read(const Setting& setting) {
  if (!setting) return std::nullopt;
  // `--set isolate.timeout=...` turns `isolate: true` into a map with that as its name.
  if (setting.kind != Setting::map && !to_flag(setting, "'isolate'")) return std::nullopt;
  Options options(setting, "isolate", "isolate");
  const Isolation isolation = declare(options);
  options.finish();
  return isolation;
}

class WorkerPool::Worker {
 public:
  explicit Worker(const std::vector<std::string>& environment) {
    auto [ours, theirs] = Descriptor::socket_pair("cannot start a worker");
    socket_ = std::move(ours);
    process_ =
        std::make_unique<Process>(std::vector<std::string>{installed("bin/winnow"), "worker"}, "",
                                  std::vector<std::pair<int, int>>{{STDERR_FILENO, STDOUT_FILENO},
                                                                   {theirs.get(), parent_socket}},
                                  environment);
  }

  std::string ask(const std::string& question, double timeout, const Host& host) {
    Stopwatch stopwatch;
    pollfd waiting{socket_.get(), POLLIN, 0};
    const bool sent = send_frame(socket_.get(), question);
    while (sent && poll(&waiting, 1, 50) <= 0 && !process_->ended()) {
      host.throw_if_cancelled();
      if (stopwatch.past(timeout))
        throw WorkerLost(fmt::format("the model was stopped at its time limit of {:g} s", timeout));
    }
    if (waiting.revents != 0) {
      if (auto reply = receive_frame(socket_.get())) return *reply;
    }
    const int status = process_->end();
    Process::await_interrupt(status, host);
    throw WorkerLost("the model crashed: its process " + Process::describe(status));
  }

 private:
  Descriptor socket_;
  std::unique_ptr<Process> process_;
};

WorkerPool::WorkerPool(std::string spec, std::size_t columns, long cores, Isolation settings,
                       Host host)
    : spec_(std::move(spec)), columns_(columns), cores_(cores), settings_(settings), host_(host) {}

WorkerPool::~WorkerPool() = default;

std::unique_ptr<WorkerPool::Worker> WorkerPool::take_worker() {
  if (const std::lock_guard lock(mutex_); !idle_.empty()) {
    std::unique_ptr<Worker> worker = std::move(idle_.back());
    idle_.pop_back();
    return worker;
  }
  auto worker = std::make_unique<Worker>(model_environment(cores_));
  try {
    const std::string reply = worker->ask(spec_, 0, host_);
    Reader reader(reply);
    load_ending(reader);
  } catch (const WorkerLost& problem) {
    throw std::runtime_error(std::string("before any run, ") + problem.what());
  }
  return worker;
}

BatchResults WorkerPool::call(const Batch& batch) {
  std::unique_ptr<Worker> worker = take_worker();
  Writer question;
  batch.save(question);
  try {
    const std::string reply =
        worker->ask(question.bytes(), settings_.timeout * static_cast<double>(batch.size()), host_);
    Reader reader(reply);
    load_ending(reader);
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(worker));
    return BatchResults::load(reader);
  } catch (const WorkerLost& problem) {
    worker.reset();
    if (batch.size() == 1) return BatchResults::blank(1, columns_, problem.what());
  }
  // Repeat the runs one at a time, so that only the one at fault fails, however they were batched.
  BatchResults results = BatchResults::blank(0, columns_);
  for (std::size_t run = 0; run < batch.size(); ++run) results.add(call(batch.only(run)));
  return results;
}

void serve_parent(const Workers& workers) {
  if (fcntl(parent_socket, F_SETFD, FD_CLOEXEC) != 0)
    throw InputError("winnow starts its own workers. Use 'winnow run --isolate'.");
  // A run that never ends must not outlive a parent that was killed.
  std::thread([] {
    platform::wait_for_hangup(parent_socket);
    _exit(0);
  }).detach();

  std::unique_ptr<Simulator> simulator;
  while (const auto question = receive_frame(parent_socket)) {
    Writer reply;
    BatchResults results;
    save_ending(reply, [&] {
      if (simulator) {
        Reader reader(*question);
        results = simulator->call(Batch::load(reader));
      } else {
        simulator = prepared_simulator(*question, workers, false);
      }
    });
    results.save(reply);
    std::fflush(nullptr);
    send_frame(parent_socket, reply.bytes());
  }
}

}  // namespace winnow
