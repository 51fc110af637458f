#include "protocol.hpp"

#include <httplib.h>

#include <csignal>
#include <future>
#include <winnow/plugin.hpp>

namespace umbridge {
namespace {

constexpr std::size_t most_reply_bytes = std::size_t{64} << 20U;

bool in_bare_word(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '.' || c == '_' || c == '-' ||
         c == '+';
}

std::string as_json(const std::string& body) {
  std::string json;
  for (std::size_t i = 0; i < body.size();) {
    std::size_t end = i + 1;
    if (body[i] == '"') {
      while (end < body.size() && body[end] != '"') end += body[end] == '\\' ? 2 : 1;
      ++end;
    }
    while (in_bare_word(body[i]) && end < body.size() && in_bare_word(body[end])) ++end;
    const std::string word = body.substr(i, end - i);
    i = end;
    if (word == "(" || word == ")" || (i < body.size() && body[i] == '(')) continue;
    const bool truth = word == "True" || word == "np.True_";
    const bool falsehood = word == "False" || word == "np.False_";
    const bool unknown = in_bare_word(word[0]) && !Json::accept(word);
    json += truth ? "true" : falsehood ? "false" : unknown ? "null" : word;
  }
  return json;
}

std::string cause_of(const httplib::Response& reply) {
  const Json body = Json::parse(reply.body, nullptr, false);
  if (body.is_object() && body.contains("error") && body["error"].is_object()) {
    const Json& error = body["error"];
    return error.value("type", Json()).dump() + " " + error.value("message", Json()).dump();
  }
  if (reply.has_header("EXCEPTION_WHAT")) return reply.get_header_value("EXCEPTION_WHAT");
  return reply.body.substr(0, 300) + " (the server's log may give the cause)";
}

}  // namespace

Json parse_reply(const std::string& body) {
  Json reply = Json::parse(body, nullptr, false);
  if (reply.is_discarded()) reply = Json::parse(as_json(body), nullptr, false);
  if (!reply.is_object()) throw Refused("the reply is not a JSON object: " + body.substr(0, 200));
  return reply;
}

Connection::Connection(const std::string& url) {
  const std::size_t scheme = url.find("://");
  const std::size_t path =
      std::min(url.find('/', scheme == std::string::npos ? 0 : scheme + 3), url.size());
  prefix_ = url.substr(path);
  prefix_.erase(prefix_.find_last_not_of('/') + 1);
  try {
    client_ = std::make_unique<httplib::Client>(url.substr(0, path));
  } catch (const std::logic_error&) {
    // Refused below, with all other bad addresses.
  }
  if (!client_ || !client_->is_valid() || path == 0 ||
      url.find_first_of(" \r\n") != std::string::npos)
    throw winnow::BadOption("'" + url +
                            "' is no address. Write one such as http://localhost:4242.");
  client_->set_keep_alive(true);
  client_->set_tcp_nodelay(true);
  client_->set_connection_timeout(5);
  client_->set_read_timeout(std::chrono::hours(24 * 20));  // `ask` keeps the time
}

Connection::~Connection() = default;

Json Connection::ask(const std::string& route, const Json& request, double timeout,
                     const winnow::Host& host) {
  httplib::Request message;
  message.method = request.is_null() ? "GET" : "POST";
  message.path = prefix_ + route;
  if (!request.is_null()) {
    message.body = request.dump(-1, ' ', false, Json::error_handler_t::replace);
    message.set_header("Content-Type", "application/json");
  }
  std::string body;
  message.content_receiver = [&](const char* bytes, std::size_t count, std::uint64_t,
                                 std::uint64_t) {
    return body.append(bytes, count).size() <= most_reply_bytes;
  };
  // On a thread of its own, so that this one can watch the clock and the user.
  auto coming = std::async(std::launch::async, [&] {
    sigset_t broken_pipe;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, nullptr);
    return client_->send(message);
  });
  const auto start = std::chrono::steady_clock::now();
  bool late = false;
  while (coming.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
    late =
        timeout > 0 &&
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() > timeout;
    if (late || host.cancelled()) client_->stop();
  }
  httplib::Result reply = coming.get();
  if (!reply) {
    host.throw_if_cancelled();
    if (late) throw TimedOut("there was no answer within the time limit");
    if (body.size() > most_reply_bytes) throw Refused("the reply is over the limit of 64 MB");
    if (reply.error() == httplib::Error::Read) throw Unreachable("it hung up without an answer");
    throw Unreachable("it cannot be reached");
  }
  reply->body = std::move(body);
  if (reply->status == 200) return parse_reply(reply->body);
  const std::string problem =
      "the server answered " + std::to_string(reply->status) + ": " + cause_of(*reply);
  if (reply->status >= 502 && reply->status <= 504) throw Unreachable(problem);  // from a balancer
  throw Refused(problem);
}

}  // namespace umbridge
