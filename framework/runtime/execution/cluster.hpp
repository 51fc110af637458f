// Many machines. Rank 0 runs the study and hands out runs; the other ranks only make them.
#pragma once

#include <chrono>
#include <memory>
#include <vector>

#include "runtime/execution/run_queue.hpp"
#include "runtime/execution/transport.hpp"
#include "runtime/host/workers.hpp"

namespace winnow {

/// Null unless mpirun or srun started this process as one of several. WINNOW_MPI=off prevents it.
std::unique_ptr<Transport> join_job();

/// This rank's share of its machine's cores.
std::size_t threads_for(const Transport& transport);

/// The first byte of a message from rank 0.
enum class Order : char { load, run, stop };

/// MPI's own waiting spins a core. This pause grows with the silence, so it adds an eighth to a
/// wait at most.
std::chrono::nanoseconds pause_after(std::chrono::steady_clock::time_point last_message);

/// Rank 0's side. The other ranks stop with it.
class Cluster {
 public:
  Cluster(Transport& transport, bool only_coordinates);
  ~Cluster();
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;

  bool only_coordinates() const { return only_coordinates_; }
  /// Has each rank load this simulator, unless it is the one that they have.
  void enlist(const std::string& spec);
  /// How many calls the other ranks make at once.
  std::size_t lanes() const { return lane_ranks_.size(); }

  /// Gives each lane the next runs whenever it is free. It returns or throws only when all that it
  /// gave out have come back.
  void hand_out(RunQueue& queue, const Host& host);

 private:
  Transport::Message receive();

  Transport& transport_;
  bool only_coordinates_;
  std::string loaded_;
  std::vector<int> lane_ranks_;
};

/// What every other rank does, until it is told to stop.
void serve_coordinator(Transport& transport, const Workers& workers);

}  // namespace winnow
