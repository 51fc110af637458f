#include "runtime/execution/launcher.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <boost/dll/shared_library.hpp>
#include <cstdlib>
#include <fstream>
#include <future>
#include <thread>
#include <winnow/environment.hpp>
#include <winnow/platform/machine.hpp>
#include <winnow/process.hpp>

#include "runtime/host/installation.hpp"

namespace winnow {
namespace {

/// The time allowed for joining, in rank timeouts. On thousands of nodes, joining takes minutes.
constexpr double timeouts_to_join = 5;

/// How many processes the launcher says that it started.
long launched_ranks() {
  const auto count_in = [](const char* name) {
    return is_set(name) ? std::strtol(std::getenv(name), nullptr, 10) : 1;
  };
  if (is_set("WINNOW_MPI") && std::string_view(std::getenv("WINNOW_MPI")) == "off") return 1;
  if (is_set("OMPI_COMM_WORLD_SIZE")) return count_in("OMPI_COMM_WORLD_SIZE");
  // A shell from `srun --pty` has a rank's variables, but a command typed there runs alone. Its
  // terminal tells it apart from the tasks of a nested srun, which have none.
  if (is_set("SLURM_PTY_PORT") && !is_set("MPI_LOCALNRANKS") &&
      Descriptor(open("/dev/tty", O_RDONLY | O_CLOEXEC)).get() >= 0)
    return 1;
  if (is_set("PMI_SIZE")) return count_in("PMI_SIZE");
  // Without PMIx no ranks can join. The first task goes on alone, and the others say why they end.
  const bool first = !is_set("SLURM_PROCID") || count_in("SLURM_PROCID") == 0;
  return first && !is_set("PMIX_RANK") ? 1 : count_in("SLURM_STEP_NUM_TASKS");
}

}  // namespace

std::unique_ptr<Transport> join_job() {
  const long launched = launched_ranks();
  if (launched <= 1) return nullptr;
  if (!is_set("OMPI_COMM_WORLD_SIZE") && !is_set("PMI_SIZE") && !is_set("PMIX_RANK")) {
    throw std::runtime_error(
        fmt::format("srun started {} tasks that MPI cannot join. Use 'srun --mpi=pmix', or to run "
                    "each on its own, set WINNOW_MPI=off.",
                    launched));
  }
  Transport* (*open)() = nullptr;
  try {
    // Open MPI's own components look for its symbols, so they must be global.
    const auto mode = boost::dll::load_mode::rtld_now | boost::dll::load_mode::rtld_global |
                      static_cast<boost::dll::load_mode::type>(RTLD_NODELETE);
    // A wheel may link to no library that it does not carry, so its transport names MPI's in a
    // file.
    if (std::string library; std::ifstream(installed("lib/winnow/mpi/library.txt")) >> library)
      boost::dll::shared_library(library, mode | boost::dll::load_mode::search_system_folders)
          .unload();
    open = &boost::dll::shared_library(installed("lib/winnow/mpi/transport.so"), mode)
                .get<Transport*()>(transport_entry);
  } catch (const std::exception& problem) {
    throw std::runtime_error(
        fmt::format("this is one of {} ranks, but MPI would not load ({}). Install Open MPI, and "
                    "build winnow with it. To run each rank on its own, set WINNOW_MPI=off.",
                    launched, problem.what()));
  }
  // Joining waits for every rank, and never returns if one cannot be reached.
  std::promise<void> joined;
  const std::jthread watch([waited = joined.get_future()] {
    const double limit = timeouts_to_join * rank_timeout();
    if (waited.wait_for(std::chrono::duration<double>(limit)) == std::future_status::ready) return;
    fmt::print(stderr,
               "winnow: the ranks have not all joined after {:g} s. Check that the nodes reach "
               "each other.\n",
               limit);
    abandon_job(1);
  });
  std::unique_ptr<Transport> transport(open());
  joined.set_value();
  if (transport->ranks() != launched) {
    throw std::runtime_error(
        fmt::format("{} ranks were started, but MPI joined {}. Use 'srun --mpi=pmix', or the "
                    "mpirun of the MPI that winnow was built with.",
                    launched, transport->ranks()));
  }

  return transport;
}

double rank_timeout() {
  constexpr double usual = 120;
  const double asked =
      is_set("WINNOW_RANK_TIMEOUT") ? std::strtod(std::getenv("WINNOW_RANK_TIMEOUT"), nullptr) : 0;
  return asked > 0 ? asked : usual;
}

void abandon_job(int status) {
  const pid_t launcher = getppid();
  const std::string parent = platform::program_of(launcher);
  if (is_set("OMPI_COMM_WORLD_SIZE") &&
      (parent.starts_with("mpirun") || parent.starts_with("mpiexec") ||
       parent.ends_with("terun"))) {
    for (int time = 0; time < 2; ++time) {
      // Pause first, so that the launcher can pass on our last message.
      std::this_thread::sleep_for(std::chrono::milliseconds(300));
      kill(launcher, SIGINT);
    }
  }
  std::_Exit(status);
}

std::size_t threads_for(const Transport& transport) {
  const auto machine =
      static_cast<int>(platform::within_quota(std::thread::hardware_concurrency()));
  return std::clamp(machine / transport.ranks_on_this_machine(), 1,
                    std::max(platform::allowed_cores(), 1));
}

}  // namespace winnow
