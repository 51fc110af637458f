#pragma once

#include <optional>
#include <string>

namespace winnow {

/// Carries messages between the ranks of a job. It lives in a separate library, so that winnow runs
/// where there is no MPI. Only the thread that opened it may call.
class Transport {
 public:
  struct Message {
    int from;
    std::string bytes;
  };

  /// Waits until every rank has come to the same point.
  virtual ~Transport() = default;

  virtual int rank() const = 0;
  virtual int ranks() const = 0;
  virtual int ranks_on_this_machine() const = 0;

  /// Neither `send` nor `poll` blocks.
  virtual void send(int to, std::string bytes) = 0;
  virtual std::optional<Message> poll() = 0;
};

inline constexpr const char* transport_entry = "winnow_open_transport";

}  // namespace winnow
