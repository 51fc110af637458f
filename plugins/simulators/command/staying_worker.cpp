#include "staying_worker.hpp"

#include <sys/stat.h>

#include <thread>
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

/// Quotes the start of a text's first line, without cutting a character in two.
std::string quoted_line(std::string_view line) {
  constexpr std::size_t most_quoted_bytes = 200;
  line = line.substr(0, line.find('\n'));
  std::size_t end = std::min(line.size(), most_quoted_bytes);
  while (end > 0 && end < line.size() && (static_cast<unsigned char>(line[end]) & 0xC0U) == 0x80)
    --end;
  return "'" + std::string(line.substr(0, end)) + (end < line.size() ? "...'" : "'");
}

/// Stops the command, since an extra line would be taken for a later run's and shift the results.
[[noreturn]] void refuse_line(const std::string& fault, std::string_view line) {
  throw winnow::Unavailable(
      "a worker wrote " + fault + ": " + quoted_line(line) +
      ". The run before it may be wrong. Write exactly one line for each request.");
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
    refuse_line("several lines to {replies} for one run. After " + quoted_line(reply_) + " came",
                part.substr(end + 1));
  }
  if (reply_.size() > most_output_bytes)
    throw Failure("the worker's reply is over the limit of 64 MB.");
  return false;
}

bool StayingWorker::has_read_request() const {
  pollfd unread{requests_.get(), POLLIN, 0};
  return poll(&unread, 1, 0) == 0;
}

void StayingWorker::refuse_stray_line() {
  if (pollfd stray{replies_.get(), POLLIN, 0}; poll(&stray, 1, 0) <= 0) return;
  take_reply();
  refuse_line("a line to {replies} that no run asked for", reply_);
}

double StayingWorker::time_to_read(double timeout) const {
  return has_answered_ || timeout == 0 ? timeout : std::max(timeout, least_time_to_start);
}

std::string StayingWorker::stop(bool late, double timeout, const winnow::Host& host) {
  const int status = program_.end();
  winnow::Process::await_interrupt(late ? 0 : status, host);
  return (late ? stopped_at(timeout) : winnow::Process::describe(status)) + "." +
         program_.last_words(true);
}

void StayingWorker::require_earlier_answer(const std::string& how) const {
  if (!has_answered_)
    throw winnow::Unavailable("before it read a run from {requests}, the worker " + how);
}

bool StayingWorker::shake_hands(char first_byte, double timeout, const winnow::Host& host) {
  // No event tells that a pipe was read. A waiting worker needs only microseconds, and the shortest
  // sleep takes some 60, so the first looks come without one.
  constexpr int quick_looks = 50;
  constexpr std::chrono::microseconds longest_pause(2000);
  std::chrono::microseconds pause(20);
  winnow::Stopwatch stopwatch;
  bool sent = false;
  for (int looks = 0;; looks = std::min(looks + 1, quick_looks)) {
    sent = sent || write(requests_.get(), &first_byte, 1) == 1;
    if (sent && has_read_request()) break;
    if (looks < quick_looks) {
      std::this_thread::yield();
      continue;
    }
    host.throw_if_cancelled();
    refuse_stray_line();
    const bool late = stopwatch.past(time_to_read(timeout));
    if (late || program_.ended()) {
      const std::string how = stop(late, timeout, host);
      refuse_stray_line();
      require_earlier_answer(how);
      return false;
    }
    if (!program_.listen(0))
      std::this_thread::sleep_for(pause = std::min(2 * pause, longest_pause));
  }
  refuse_stray_line();
  return true;
}

std::optional<WorkerReply> StayingWorker::ask(std::string_view request, std::uint64_t seed,
                                              double timeout, const winnow::Host& host) {
  program_.clear_output();
  // A seed ties a reply to its request at no cost, unless the last reply named the same one.
  const bool tied_by_seed = echoed_seed_ && *echoed_seed_ != static_cast<double>(seed);
  if (tied_by_seed) {
    refuse_stray_line();
  } else {
    if (!shake_hands(request[0], timeout, host)) return std::nullopt;
    request.remove_prefix(1);
  }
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
    const bool late = stopwatch.past(begun ? timeout : time_to_read(timeout));
    if (!late && !program_.ended()) continue;
    const std::string how = stop(late, timeout, host);
    if (take_reply()) break;
    if (begun || (request.empty() && has_read_request())) throw Failure("the worker " + how);
    require_earlier_answer(how);
    return std::nullopt;
  }
  has_answered_ = true;
  WorkerReply reply(std::exchange(reply_, {}));
  if (reply.seed && *reply.seed != static_cast<double>(seed))
    refuse_line(
        "a line to {replies} whose 'request_seed' is not the request's " + std::to_string(seed),
        reply.line);
  // A failure gives no numbers, and the next request will show whether it was an extra line.
  if (!reply.seed && tied_by_seed && !reply.failure)
    refuse_line("a line to {replies} without the 'request_seed' that its last reply had",
                reply.line);
  echoed_seed_ = reply.seed;
  return reply;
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
