#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>
#include <winnow/platform/processes.hpp>

namespace winnow {

/// Whether the environment has this variable.
inline bool is_set(const char* name) { return std::getenv(name) != nullptr; }

/// Whether this is one of the variables by which mpirun or srun tells a process that it is a rank.
inline bool is_launchers(std::string_view variable) {
  constexpr std::array starts{"OMPI_",         "ORTE_",         "PRTE_",          "PMI_",
                              "PMIX_",         "HYDI_",         "MPI_LOCAL",      "SLURM_STEP",
                              "SLURM_PMI",     "SLURM_PROCID=", "SLURM_LOCALID=", "SLURM_GTIDS=",
                              "SLURM_CPU_BIND"};
  return !variable.starts_with("OMPI_ALLOW_RUN_AS_ROOT") &&
         std::ranges::any_of(starts,
                             [&](const char* start) { return variable.starts_with(start); });
}

/// Returns this process's environment, as NAME=value, for a model that it starts. The launcher's
/// variables are removed, so that the model does not take itself for a rank. Its libraries get
/// `cores` threads unless the user has chosen a number.
inline std::vector<std::string> model_environment(long cores = 1) {
  const bool launched = std::ranges::any_of(
      std::array{"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "SLURM_STEP_ID"}, is_set);
  std::vector<std::string> variables;
  for (char** variable = platform::environment_variables(); *variable != nullptr; ++variable) {
    if (!launched || !is_launchers(*variable)) variables.emplace_back(*variable);
  }
  if (is_set("OMP_NUM_THREADS")) return variables;  // which most of the others fall back on
  for (const char* library :
       {"OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA", "JULIA", "R_DATATABLE"}) {
    std::string name = std::string(library).append("_NUM_THREADS");
    if (!is_set(name.c_str())) variables.push_back(name.append("=").append(std::to_string(cores)));
  }
  return variables;
}

}  // namespace winnow
