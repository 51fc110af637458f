// MPI's errors end the whole job, as is its default, so no status is checked here.
#include <mpi.h>

#include <list>

#include "runtime/execution/transport.hpp"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

namespace winnow {
namespace {

class MpiTransport : public Transport {
 public:
  MpiTransport() {
#ifdef __SANITIZE_ADDRESS__
    const __lsan::ScopedDisabler open_mpi_leaks;
#endif
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
    MPI_Comm machine{};
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours_);
    MPI_Comm_free(&machine);
  }
  ~MpiTransport() override {
    for (Sending& sending : sending_) MPI_Wait(&sending.request, MPI_STATUS_IGNORE);

#ifdef __SANITIZE_ADDRESS__
    // Open MPI loses track of much as it closes, so our own leaks are sought before that.
    __lsan_do_leak_check();
#endif
    MPI_Finalize();
  }
  MpiTransport(const MpiTransport&) = delete;
  MpiTransport& operator=(const MpiTransport&) = delete;

  int rank() const override { return rank_; }
  int ranks() const override { return ranks_; }
  int ranks_on_this_machine() const override { return neighbours_; }

  void send(int to, std::string bytes) override {
    Sending& sending = sending_.emplace_back(Sending{std::move(bytes)});
    MPI_Isend(sending.bytes.data(), static_cast<int>(sending.bytes.size()), MPI_BYTE, to, 0,
              MPI_COMM_WORLD, &sending.request);
  }

  std::optional<Message> poll() override {
    for (int done = 1; done != 0 && !sending_.empty();) {
      MPI_Test(&sending_.front().request, &done, MPI_STATUS_IGNORE);
      if (done != 0) sending_.pop_front();
    }
    int found = 0;
    MPI_Status status;
    // A probe that finds nothing is also what takes in new messages, so a second may find one.
    for (int i = 0; i < 2 && found == 0; ++i)
      MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &status);
    if (found == 0) return std::nullopt;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Message message{status.MPI_SOURCE, std::string(size, '\0')};
    MPI_Recv(message.bytes.data(), size, MPI_BYTE, message.from, 0, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    return message;
  }

 private:
  struct Sending {
    std::string bytes;
    MPI_Request request{};
  };

  int rank_ = 0, ranks_ = 1, neighbours_ = 1;
  std::list<Sending> sending_;
};

}  // namespace
}  // namespace winnow

extern "C" __attribute__((visibility("default"))) winnow::Transport* winnow_open_transport() {
  return new winnow::MpiTransport();
}
