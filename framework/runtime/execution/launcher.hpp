// Dealing with mpirun or srun: joining the job that it started, and ending that job early.
#pragma once

#include <cstddef>
#include <memory>

#include "runtime/execution/transport.hpp"

namespace winnow {

/// Joins the MPI job if mpirun or srun started this process as one of several. Returns null if not,
/// or if WINNOW_MPI=off.
std::unique_ptr<Transport> join_job();

/// Returns this rank's share of its machine's cores.
std::size_t threads_for(const Transport& transport);

/// The seconds for which a rank may be silent: WINNOW_RANK_TIMEOUT, or two minutes by default.
double rank_timeout();

/// Ends this process without closing MPI. Open MPI's launcher would still wait a quarter of an hour
/// for a lost node, so if it is the parent it is interrupted twice, as a user would.
[[noreturn]] void abandon_job(int status);

}  // namespace winnow
