// UM-Bridge 1.0, as its servers really speak it.
#pragma once

#include <memory>
#include <nlohmann/json.hpp>
#include <string>
#include <winnow/host.hpp>

namespace httplib {
class Client;
}

namespace umbridge {

using Json = nlohmann::json;

/// The server could not be reached, so the run is not to blame.
struct Unreachable : std::runtime_error {
  using std::runtime_error::runtime_error;
};
/// The server took the request, but hung up, or a balancer gave up. The run or the server may be to
/// blame.
struct Dropped : Unreachable {
  using Unreachable::Unreachable;
};
/// The server asks to be tried later.
struct Busy : Unreachable {
  Busy(const std::string& problem, double seconds) : Unreachable(problem), retry_after(seconds) {}
  double retry_after;
};
struct TimedOut : std::runtime_error {
  using std::runtime_error::runtime_error;
};
/// The server answered, but with an error or an unreadable reply.
struct Refused : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// JSON, or what Python prints for it: nan, inf and None become null, and np.float64(1.5) is 1.5.
Json parse_reply(const std::string& body);

/// What a server may need before it answers.
struct Access {
  std::string certificates{};  ///< a file of authorities to trust
  std::string credentials{};   ///< user:password, or a token
};

/// One connection to one server, for one thread at a time.
class Connection {
 public:
  Connection(const std::string& url, const Access& access);
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  /// Sends a POST, or a GET if the request is null. A `timeout` of 0 seconds means no limit.
  Json ask(const std::string& route, const Json& request, double timeout, const winnow::Host& host);

 private:
  /// Hides the credentials in a text, since a server may quote the request that it refuses.
  std::string without_secrets(std::string text) const;

  std::string prefix_;
  std::vector<std::string> secrets_;
  std::unique_ptr<httplib::Client> client_;
};

}  // namespace umbridge
