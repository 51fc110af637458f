#include "servers.hpp"

#include <algorithm>
#include <thread>

namespace umbridge {
namespace {

/// A run that hangs blocks all later ones on its server, which must not fail one after another.
constexpr int most_misses = 5;

}  // namespace

Servers::Servers(const std::vector<std::string>& urls, std::size_t requests_each, winnow::Host host)
    : host_(host) {
  for (const std::string& url : urls) servers_.push_back({url});
  for (std::size_t lane = 0; lane < urls.size() * requests_each; ++lane)
    free_.push_back({lane % urls.size(), std::make_unique<Connection>(urls[lane % urls.size()])});
}

Servers::Lane Servers::take() {
  const auto given_up = [](const Server& server) { return server.misses >= most_misses; };
  std::unique_lock lock(mutex_);
  while (!std::ranges::all_of(servers_, given_up)) {
    const auto lane = std::ranges::min_element(
        free_, {}, [&](const Lane& one) { return servers_[one.server].misses; });
    if (lane != free_.end() && !given_up(servers_[lane->server])) {
      Lane taken = std::move(*lane);
      free_.erase(lane);
      return taken;
    }
    freed_.wait_for(lock, std::chrono::milliseconds(100));
    host_.throw_if_cancelled();
  }
  throw winnow::Unavailable("no server is left. " + last_problem_ + ". Start it again.");
}

void Servers::give_back(Lane lane, const std::string& problem) {
  const std::lock_guard lock(mutex_);
  Server& server = servers_[lane.server];
  server.misses = problem.empty() ? 0 : server.misses + 1;
  if (!problem.empty()) last_problem_ = server.url + ": " + problem;
  if (server.misses == most_misses) host_.log("Giving up on " + last_problem_ + ".");
  free_.push_back(std::move(lane));
  freed_.notify_one();
}

Json Servers::evaluate(const Json& request, double timeout) {
  for (std::size_t attempt = 0;; ++attempt) {
    Lane lane = take();
    try {
      Json reply = lane.connection->ask("/Evaluate", request, timeout, host_);
      give_back(std::move(lane), "");
      return reply;
    } catch (const Unreachable& problem) {
      // The first may only be a kept connection that the server closed.
      std::this_thread::sleep_for(
          std::chrono::milliseconds(400 * std::min<std::size_t>(attempt, 4)));
      give_back(std::move(lane), problem.what());
      // Servers that live on and answer others, but always drop this run, point to the run.
      if (attempt > most_misses * servers_.size()) throw Refused(problem.what());
    } catch (const TimedOut& problem) {
      give_back(std::move(lane), problem.what());
      throw;
    } catch (...) {
      give_back(std::move(lane), "");
      throw;
    }
  }
}

}  // namespace umbridge
