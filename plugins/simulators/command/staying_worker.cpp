#include "staying_worker.hpp"

#include <sys/ioctl.h>
#include <sys/stat.h>

#include <winnow/stopwatch.hpp>

namespace command {
namespace {

/// The fewest seconds that a worker gets to start and load its libraries, whatever the time limit.
constexpr double least_time_to_start = 300;

/// Makes a named pipe and opens it at both ends, so that neither side waits for the other to open
/// it, and no write raises a signal.
winnow::Descriptor named_pipe(const std::filesystem::path& path) {
  winnow::Descriptor pipe(
      mkfifo(path.c_str(), 0600) == 0 ? open(path.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC) : -1);
  if (pipe.get() < 0)
    throw winnow::Unavailable("cannot make the pipe " + path.string() + " (" +
                              std::strerror(errno) + "). Set TMPDIR to a local folder.");
  return pipe;
}

}  // namespace

StayingWorker::StayingWorker(std::unique_ptr<Scratch> scratch, const Launch& what,
                             const Guardian& guardian)
    : scratch_(std::move(scratch)),
      requests_(named_pipe(folder() / requests_file)),
      replies_(named_pipe(folder() / replies_file)),
      program_(what, guardian) {}

bool StayingWorker::take_reply() {
  // NOLINTNEXTLINE(*-member-init): clearing it for every run would cost noticeable time.
  std::array<char, 16384> block;
  for (ssize_t got = 0; reply_.size() <= most_output_bytes &&
                        (got = read(replies_.get(), block.data(), block.size())) > 0;) {
    const std::string_view part(block.data(), got);
    const std::size_t end = part.find('\n');
    reply_ += part.substr(0, end);
    if (end == std::string_view::npos) continue;
    if (end + 1 == part.size()) return true;
    throw Failure("the worker wrote several lines to {replies} for one run. Write one.");
  }
  if (reply_.size() > most_output_bytes)
    throw Failure("the worker's reply is over the limit of 64 MB.");
  return false;
}

bool StayingWorker::has_read_request() const {
  int unread = 0;
  return ioctl(requests_.get(), FIONREAD, &unread) == 0 && unread == 0;
}

std::optional<std::string> StayingWorker::ask(std::string_view request, double timeout,
                                              const winnow::Host& host) {
  // A line that came late would be taken for this run's, and shift every result after it.
  if (pollfd stray{replies_.get(), POLLIN, 0}; has_answered_ && poll(&stray, 1, 0) > 0)
    throw winnow::Unavailable(
        "a worker wrote a line to {replies} that no run asked for. Write one for each request.");
  program_.clear_output();
  winnow::Stopwatch stopwatch;
  for (bool begun = false;;) {
    if (!request.empty())
      request.remove_prefix(
          std::max<ssize_t>(0, write(requests_.get(), request.data(), request.size())));
    program_.listen(request.empty() && !program_.silent() ? 50 : 2, {replies_.get(), POLLIN, 0});
    if (take_reply()) break;
    host.throw_if_cancelled();
    if (!begun && request.empty() && has_read_request()) {
      begun = true;
      stopwatch = {};
    }
    const bool late = stopwatch.past(
        begun || has_answered_ || timeout == 0 ? timeout : std::max(timeout, least_time_to_start));
    if (!late && !program_.ended()) continue;
    const int status = program_.end();
    if (take_reply()) break;
    winnow::Process::await_interrupt(late ? 0 : status, host);
    const std::string how = (late ? stopped_at(timeout) : winnow::Process::describe(status)) + ".";
    if (begun || (request.empty() && has_read_request()))
      throw Failure("the worker " + how + program_.last_words(true));
    if (has_answered_) return std::nullopt;
    throw winnow::Unavailable("before it read a run from {requests}, the worker " + how +
                              program_.last_words(true));
  }
  has_answered_ = true;
  return std::exchange(reply_, {});
}

IdleWorkers::~IdleWorkers() {
  constexpr double patience = 1;
  winnow::Stopwatch stopwatch;
  for (const auto& worker : workers_) worker->dismiss();
  for (const auto& worker : workers_) {
    while (!worker->ended() && !stopwatch.past(patience)) usleep(1000);
  }
}

std::unique_ptr<StayingWorker> IdleWorkers::take() {
  const std::lock_guard lock(mutex_);
  if (workers_.empty()) return nullptr;
  std::unique_ptr<StayingWorker> worker = std::move(workers_.back());
  workers_.pop_back();
  return worker;
}

void IdleWorkers::give_back(std::unique_ptr<StayingWorker> worker) {
  const std::lock_guard lock(mutex_);
  workers_.push_back(std::move(worker));
}

}  // namespace command
