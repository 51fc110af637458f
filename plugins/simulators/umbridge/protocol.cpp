#include "protocol.hpp"

#include <httplib.h>

#include <boost/algorithm/string/replace.hpp>
#include <csignal>
#include <future>
#include <winnow/plugin.hpp>
#include <winnow/stopwatch.hpp>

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

Connection::Connection(const std::string& url, const Access& access) {
  if (url.find_first_of("@?") != std::string::npos)
    throw winnow::BadOption(
        "'url' holds credentials or a query, which would be stored with the study. Put "
        "user:password or a token in an environment variable, and give its name as "
        "'credentials_from'.");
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
                            "' is not a valid address. Write one such as http://localhost:4242.");
  client_->set_keep_alive(true);
  client_->set_tcp_nodelay(true);
  client_->set_connection_timeout(5);
  client_->set_read_timeout(std::chrono::hours(24 * 20));  // `ask` enforces the time limit
#ifdef CPPHTTPLIB_OPENSSL_SUPPORT
  if (!access.certificates.empty()) client_->set_ca_cert_path(access.certificates);
#endif
  if (access.credentials.empty()) return;
  const std::size_t colon = access.credentials.find(':');
  const std::string secret = access.credentials.substr(colon + 1);
  const std::string header =
      colon == std::string::npos
          ? "Bearer " + secret
          : httplib::make_basic_authentication_header(access.credentials.substr(0, colon), secret)
                .second;
  client_->set_default_headers({{"Authorization", header}});
  secrets_ = {header.substr(header.find(' ') + 1), secret};
}

std::string Connection::without_secrets(std::string text) const {
  for (const std::string& secret : secrets_) boost::replace_all(text, secret, "...");
  return text;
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
  // Send on another thread, so that this one can watch for the time limit and for an interrupt.
  auto coming = std::async(std::launch::async, [&] {
    sigset_t broken_pipe;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, nullptr);
    return client_->send(message);
  });
  winnow::Stopwatch stopwatch;
  bool late = false;
  while (coming.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
    late = stopwatch.past(timeout);
    if (late || host.cancelled()) client_->stop();
  }
  httplib::Result reply = coming.get();
  if (!reply) {
    host.throw_if_cancelled();
    if (late) throw TimedOut("there was no answer within the time limit");
    if (body.size() > most_reply_bytes) throw Refused("the reply is over the limit of 64 MB");
    if (reply.error() == httplib::Error::Read) throw Dropped("it hung up without an answer");
    if (httplib::to_string(reply.error()).find("erification") != std::string::npos)
      throw winnow::BadOption(
          "its certificate is not trusted, or is for another name. Give the file of the authority "
          "that signed it as 'certificates'.");
    if (reply.error() == httplib::Error::SSLLoadingCerts)
      throw winnow::BadOption("'certificates' is not a file of certificates in PEM form.");
    if (reply.error() == httplib::Error::SSLConnection)
      throw Unreachable(
          "no secure connection could be made; if it has no certificate, use http://");
    throw Unreachable("it cannot be reached");
  }
  if (reply->status == 200) return parse_reply(body);
  if (reply->status == 401 || reply->status == 403)
    throw winnow::Unavailable("the server answered " + std::to_string(reply->status) +
                              ": it wants " + (secrets_.empty() ? "" : "other ") +
                              "credentials. Put user:password or a token in an environment "
                              "variable, and give its name as 'credentials_from'");
  reply->body = without_secrets(std::move(body));
  const std::string problem = "the server answered " + std::to_string(reply->status) + ": " +
                              without_secrets(cause_of(*reply));
  // A date in Retry-After reads as 0, which leaves the pause to us.
  if (reply->status == 429 || reply->status == 503)
    throw Busy(problem, std::strtod(reply->get_header_value("Retry-After").c_str(), nullptr));
  if (reply->status == 502 || reply->status == 504) throw Dropped(problem);  // from a balancer
  throw Refused(problem);
}

}  // namespace umbridge
