#pragma once

#include <winnow/random.hpp>

#include "support/lab.hpp"

namespace winnow::lab {

/// A small study of each method, by name.
const std::vector<std::pair<std::string, std::string>>& studies_to_kill();

struct KillTrial {
  std::size_t kills = 0;
  std::size_t most_lost = 0;  ///< runs that had begun and were not stored, at any one kill
  std::string fault;          ///< empty if every resumed study equalled the unbroken one
};

/// Starts the study on two threads and stops it at random moments, until that has hit it `kills`
/// times. Half of the signals are SIGKILL, and the rest SIGINT and SIGTERM.
KillTrial try_kills(const std::string& name, const std::string& experiment, std::size_t kills,
                    Random& random);

}  // namespace winnow::lab
