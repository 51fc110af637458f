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
struct TimedOut : std::runtime_error {
  using std::runtime_error::runtime_error;
};
/// It answered, but with an error or with nonsense.
struct Refused : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// JSON, or what Python prints for it: nan, inf and None become null, and np.float64(1.5) is 1.5.
Json parse_reply(const std::string& body);

/// One connection to one server, for one thread at a time.
class Connection {
 public:
  explicit Connection(const std::string& url);
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  /// A POST, or with a null request a GET. A `timeout` of 0 seconds is none.
  Json ask(const std::string& route, const Json& request, double timeout, const winnow::Host& host);

 private:
  std::string prefix_;
  std::unique_ptr<httplib::Client> client_;
};

}  // namespace umbridge
