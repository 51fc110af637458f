#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <vector>

#include "protocol.hpp"

namespace umbridge {

/// Servers of one model. Each request goes to one that is free, and those that stop answering are
/// given up. Any thread may call.
class Servers {
 public:
  Servers(const std::vector<std::string>& urls, std::size_t requests_each, winnow::Host host);

  /// Throws `Refused` or `TimedOut` if the run is to blame, and `Unavailable` if no server is left.
  Json evaluate(const Json& request, double timeout);

 private:
  struct Server {
    std::string url;
    int misses = 0;  ///< requests in a row with no answer
  };
  struct Lane {
    std::size_t server;
    std::unique_ptr<Connection> connection;
  };

  Lane take();
  /// `problem` is empty if the server answered.
  void give_back(Lane lane, const std::string& problem);

  winnow::Host host_;
  std::vector<Server> servers_;
  std::deque<Lane> free_;
  std::string last_problem_;
  std::mutex mutex_;
  std::condition_variable freed_;
};

}  // namespace umbridge
