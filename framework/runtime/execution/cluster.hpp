// Many machines. Rank 0 runs the study and hands out runs; the other ranks only make them.
#pragma once

#include <chrono>
#include <vector>
#include <winnow/stopwatch.hpp>

#include "runtime/execution/run_queue.hpp"
#include "runtime/execution/transport.hpp"
#include "runtime/host/workers.hpp"

namespace winnow {

/// Thrown when a rank stops answering. MPI cannot be closed after this, since that waits for every
/// rank.
struct RankLost : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The first byte of a message from rank 0. A rank that is told to `answer` sends an empty message.
enum class Order : char { load, run, stop, answer };

/// Returns how long to sleep between polls, since MPI's own waiting spins a core. The pause grows
/// with the silence, and lengthens a wait by an eighth at most.
std::chrono::nanoseconds pause_after(std::chrono::steady_clock::time_point last_message);

/// Rank 0's view of the other ranks. They are told to stop when it is destroyed.
class Cluster {
 public:
  Cluster(Transport& transport, bool only_coordinates);
  ~Cluster();
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;

  bool only_coordinates() const { return only_coordinates_; }
  /// Has each rank load this simulator, unless it is loaded already.
  void enlist(const std::string& spec);
  /// How many calls the other ranks make at once.
  std::size_t lanes() const { return lane_ranks_.size(); }

  /// Gives each lane the next runs whenever it is free. It returns or throws only when all that it
  /// gave out have come back, or a rank is lost.
  void hand_out(RunQueue& queue, const Host& host);

 private:
  /// Waits for the next reply. Throws `RankLost` if a rank stays silent when it is asked to answer.
  Transport::Message receive();

  Transport& transport_;
  bool only_coordinates_;
  std::string loaded_;
  std::vector<int> lane_ranks_;
  Stopwatch stopwatch_;
  double next_roll_call_ = 0;
  std::vector<std::optional<double>> asked_at_;  ///< by rank, if it owes an answer
};

/// The main loop of every rank but the first. It makes runs until it is told to stop.
void serve_coordinator(Transport& transport, const Workers& workers);

}  // namespace winnow
