#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>

#include "protocol.hpp"

namespace umbridge {

struct NoServerLeft : winnow::Unavailable {
  explicit NoServerLeft(const std::string& last)
      : Unavailable("no server is left. " + last + ". Start it again."), cause(last) {}
  std::string cause;
};

/// The servers of one model. Each request goes to a free server. One that fails to answer is rested
/// for a while, and eventually given up. Any thread may call.
class Servers {
 public:
  /// A server may say that it is busy for `patience` seconds on end.
  Servers(const std::vector<std::string>& urls, const Access& access, std::size_t requests_each,
          double patience, winnow::Host host);

  /// Throws `Refused` or `TimedOut` if the run is to blame, and `Unavailable` if no server is left.
  Json evaluate(const Json& request, double timeout);
  /// Sends a request that is not a run, and so is never blamed for being dropped.
  Json ask(const std::string& route, const Json& request, double timeout);

 private:
  using Clock = std::chrono::steady_clock;

  struct Server {
    std::string url;
    int misses = 0;    ///< in a row; requests that were under way together count once
    int refusals = 0;  ///< likewise, for being busy
    double seconds_busy = 0;
    Clock::time_point last_miss{}, free_from{};
  };
  struct Lane {
    std::size_t server;
    std::unique_ptr<Connection> connection;
    Clock::time_point taken{};
  };
  enum class Reply : std::uint8_t { given, missed, busy, unclear };

  bool given_up(const Server& server) const;
  Lane take();
  void give_back(Lane lane, Reply reply, const std::string& problem = "", double retry_after = 0);
  /// Tries until a server answers. If `may_be_to_blame`, a request that is dropped throws.
  Json send(const std::string& route, const Json& request, double timeout, bool may_be_to_blame);

  winnow::Host host_;
  double patience_;
  std::vector<Server> servers_;
  std::deque<Lane> free_;
  std::string last_problem_;
  Json answered_;  ///< a run that ended well
  std::mutex mutex_;
  std::condition_variable freed_;
};

}  // namespace umbridge
