#include <condition_variable>
#include <deque>
#include <thread>

#include "runtime/execution/cluster.hpp"
#include "runtime/execution/simulator.hpp"
#include "runtime/execution/simulator_spec.hpp"
#include "runtime/execution/watchdog.hpp"

namespace winnow {
namespace {

/// One thread talks to rank 0, and a thread for each lane makes runs.
class Rank {
 public:
  Rank(Transport& transport, const Workers& workers)
      : transport_(transport), workers_(workers), watchdog_(workers) {}

  void serve() {
    for (auto last = std::chrono::steady_clock::now(); !stopped_;) {
      auto message = transport_.poll();
      if (message) obey(std::move(message->bytes));
      std::unique_lock lock(mutex_);
      if (!message) answered_.wait_for(lock, pause_after(last), [&] { return !replies_.empty(); });
      std::vector<std::string> replies = std::exchange(replies_, {});
      lock.unlock();
      if (message || !replies.empty()) last = std::chrono::steady_clock::now();
      for (std::string& reply : replies) transport_.send(0, std::move(reply));
    }
    if (loader_.joinable()) loader_.join();
    for (std::thread& lane : lanes_) lane.join();
  }

 private:
  void obey(std::string message) {
    Reader reader(message);
    const auto order = reader.get<Order>();
    if (order == Order::answer) return transport_.send(0, "");
    if (order == Order::load) {
      const std::string spec = reader.text();
      for (std::string name; !(name = reader.text()).empty();)
        setenv(name.c_str(), reader.text().c_str(), 1);
      // Load on another thread, so that this one can answer while a model reads its data.
      loader_ = std::jthread([this, spec] { load(spec); });
      return;
    }
    const std::lock_guard lock(mutex_);
    if (order == Order::run) {
      orders_.push_back(std::move(message));
      ordered_.notify_one();
    } else {
      stopped_ = true;
      ordered_.notify_all();
    }
  }

  void load(const std::string& bytes) {
    Writer reply;
    save_ending(reply, [&] {
      simulator_ = prepared_simulator(bytes, workers_, true);
      while (lanes_.size() < simulator_->lanes()) lanes_.emplace_back([this] { work(); });
    });
    if (simulator_) reply.put<std::uint64_t>(simulator_->lanes());
    const std::lock_guard lock(mutex_);
    replies_.push_back(reply.bytes());
    answered_.notify_one();
  }

  void work() {
    std::unique_lock lock(mutex_);
    while (ordered_.wait(lock, [&] { return stopped_ || !orders_.empty(); }), !orders_.empty()) {
      const std::string order = std::move(orders_.front());
      orders_.pop_front();
      lock.unlock();
      std::string reply = carry_out(order);
      lock.lock();
      replies_.push_back(std::move(reply));
      answered_.notify_one();
    }
  }

  std::string carry_out(const std::string& order) {
    Reader reader(order);
    reader.get<Order>();
    Writer reply;
    reply.put(reader.get<std::uint64_t>());  // which of rank 0's lanes this is
    BatchResults results;
    save_ending(reply, [&] { results = simulator_->call(Batch::load(reader)); });
    watchdog_.note(results.seconds);
    results.save(reply);
    return reply.bytes();
  }

  Transport& transport_;
  const Workers& workers_;
  Watchdog watchdog_;
  std::unique_ptr<Simulator> simulator_;
  std::vector<std::thread> lanes_;
  std::mutex mutex_;
  std::condition_variable ordered_, answered_;
  std::deque<std::string> orders_;
  std::vector<std::string> replies_;
  bool stopped_ = false;
  std::jthread loader_;
};

}  // namespace

void serve_coordinator(Transport& transport, const Workers& workers) {
  Rank(transport, workers).serve();
}

}  // namespace winnow
