#pragma once

#include <cstdint>
#include <optional>

#include "launch.hpp"
#include "reply.hpp"

namespace command {

/// A program that starts once, and answers each line of one named pipe with a line in another.
class StayingWorker {
 public:
  static constexpr const char* requests_file = "requests";
  static constexpr const char* replies_file = "replies";

  /// `scratch` is the folder that `what` names.
  StayingWorker(std::unique_ptr<Scratch> scratch, const Launch& what, const Guardian& guardian);

  /// Sends a line and returns the reply, or nothing if the worker has ended since its last run,
  /// which is no run's fault. The time limit starts once it has read the request. After a `Failure`
  /// the worker cannot be used again. Throws `Unavailable` at a line that answers no request.
  std::optional<WorkerReply> ask(std::string_view request, std::uint64_t seed, double timeout,
                                 const winnow::Host& host);
  /// Tells it that no request will follow.
  void dismiss() { requests_ = winnow::Descriptor(); }
  bool ended() const { return program_.ended(); }
  const std::filesystem::path& folder() const { return scratch_->path(); }

 private:
  /// Reads what has arrived, and returns whether the reply's line is complete.
  bool take_reply();
  bool has_read_request() const;
  /// Writes a request's first byte, and waits until the worker has read it. It has then written all
  /// that it will for the last run. Returns false if it ended first, after an earlier answer.
  bool shake_hands(char first_byte, double timeout, const winnow::Host& host);
  void refuse_stray_line();
  /// The seconds that it may take to read a request, or 0 for no limit.
  double time_to_read(double timeout) const;
  /// Ends a worker that is `late` or has ended, and says which.
  std::string stop(bool late, double timeout, const winnow::Host& host);
  /// Throws unless it has answered before, in which case another may take its place.
  void require_earlier_answer(const std::string& how) const;

  std::unique_ptr<Scratch> scratch_;
  winnow::Descriptor requests_, replies_;
  RunningProgram program_;
  std::string reply_;
  bool has_answered_ = false;
  /// The seed that its last reply named, if it named one.
  std::optional<double> echoed_seed_;
};

/// The workers that are free. Any thread may call.
class IdleWorkers {
 public:
  IdleWorkers() = default;
  /// Gives them a moment to end by themselves, and to remove files of their own.
  ~IdleWorkers();
  IdleWorkers(const IdleWorkers&) = delete;
  IdleWorkers& operator=(const IdleWorkers&) = delete;

  /// Null if there is none.
  std::unique_ptr<StayingWorker> take();
  void give_back(std::unique_ptr<StayingWorker> worker);

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<StayingWorker>> workers_;
};

}  // namespace command
