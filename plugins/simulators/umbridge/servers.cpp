#include "servers.hpp"

#include <algorithm>
#include <cmath>
#include <thread>

namespace umbridge {
namespace {

/// The number of misses in a row after which a server is given up. A run that hangs blocks all
/// later ones on its server, and those must not fail one after another.
constexpr int most_misses = 5;
/// The number of drops after which the run itself is blamed, if the servers still answer another.
constexpr int most_drops = 4;

/// The number of busy replies after which the user is told. By then the wait has been about 20 s.
constexpr int refusals_before_notice = 5;

/// Returns the seconds to wait. The first miss gets no pause, since the server may only have closed
/// a kept-alive connection.
double pause_after(int misses) {
  constexpr double first = 0.2;
  constexpr double longest = 30;
  return std::min(longest, first * (std::pow(2, misses - 1) - 1) * 2);
}

}  // namespace

Servers::Servers(const std::vector<std::string>& urls, const Access& access,
                 std::size_t requests_each, double patience, winnow::Host host)
    : host_(host), patience_(patience) {
  for (const std::string& url : urls) servers_.push_back({url});
  for (std::size_t lane = 0; lane < urls.size() * requests_each; ++lane)
    free_.push_back(
        {lane % urls.size(), std::make_unique<Connection>(urls[lane % urls.size()], access)});
}

bool Servers::given_up(const Server& server) const {
  return server.misses >= most_misses || server.seconds_busy > patience_;
}

Servers::Lane Servers::take() {
  std::unique_lock lock(mutex_);
  while (!std::ranges::all_of(servers_, [&](const Server& server) { return given_up(server); })) {
    const Clock::time_point now = Clock::now();
    const auto rank = [&](const Lane& lane) {
      const Server& server = servers_[lane.server];
      return std::pair(given_up(server) || server.free_from > now, server.misses);
    };
    if (const auto lane = std::ranges::min_element(free_, {}, rank);
        lane != free_.end() && !rank(*lane).first) {
      Lane taken{lane->server, std::move(lane->connection), now};
      free_.erase(lane);
      return taken;
    }
    freed_.wait_for(lock, std::chrono::milliseconds(50));
    host_.throw_if_cancelled();
  }
  throw NoServerLeft(last_problem_);
}

void Servers::give_back(Lane lane, Reply reply, const std::string& problem, double retry_after) {
  const std::lock_guard lock(mutex_);
  Server& server = servers_[lane.server];
  if (reply == Reply::given) {
    server.misses = server.refusals = 0;
    server.seconds_busy = 0;
  } else if (reply != Reply::unclear && lane.taken >= server.last_miss) {
    double pause = pause_after(reply == Reply::busy ? ++server.refusals + 1 : ++server.misses);
    if (reply == Reply::busy)
      server.seconds_busy += pause = std::min(patience_ + 1, std::fmax(pause, retry_after));
    server.last_miss = Clock::now();
    server.free_from = server.last_miss + std::chrono::duration_cast<Clock::duration>(
                                              std::chrono::duration<double>(pause));
    last_problem_ = server.url + ": " + problem;
    if (server.refusals == refusals_before_notice && reply == Reply::busy)
      host_.log("Waiting, within 'patience', for " + last_problem_);
    if (given_up(server) && servers_.size() > 1) host_.log("Giving up on " + last_problem_ + ".");
  }
  free_.push_back(std::move(lane));
  freed_.notify_one();
}

Json Servers::send(const std::string& route, const Json& request, double timeout,
                   bool may_be_to_blame) {
  while (true) {
    Lane lane = take();
    try {
      Json reply = lane.connection->ask(route, request, timeout, host_);
      give_back(std::move(lane), Reply::given);
      return reply;
    } catch (const Busy& problem) {
      give_back(std::move(lane), Reply::busy, problem.what(), problem.retry_after);
    } catch (const Dropped& problem) {
      give_back(std::move(lane), may_be_to_blame ? Reply::unclear : Reply::missed, problem.what());
      if (may_be_to_blame) throw;
    } catch (const Unreachable& problem) {
      give_back(std::move(lane), Reply::missed, problem.what());
    } catch (const TimedOut& problem) {
      give_back(std::move(lane), Reply::missed, problem.what());
      throw;
    } catch (...) {
      give_back(std::move(lane), Reply::given);
      throw;
    }
  }
}

Json Servers::ask(const std::string& route, const Json& request, double timeout) {
  return send(route, request, timeout, false);
}

Json Servers::evaluate(const Json& request, double timeout) {
  for (int drops = 0;;) {
    try {
      Json reply = send("/Evaluate", request, timeout, true);
      const std::lock_guard lock(mutex_);
      if (answered_.is_null()) answered_ = request;
      return reply;
    } catch (const Dropped& problem) {
      if (++drops < most_drops) {
        std::this_thread::sleep_for(std::chrono::duration<double>(pause_after(drops)));
        continue;
      }
      // A balancer answers /Info itself, so a run is the better test of what lies behind it.
      std::unique_lock lock(mutex_);
      const Json known = answered_;
      lock.unlock();
      ask(known.is_null() ? "/Info" : "/Evaluate", known, timeout);
      // The drops may have been an outage that has now ended, so the run gets one last try.
      if (drops > most_drops)
        throw Refused(std::string(problem.what()) + ", each time that it got this run");
    }
  }
}

}  // namespace umbridge
