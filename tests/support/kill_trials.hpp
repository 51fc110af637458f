#pragma once

#include <winnow/random.hpp>

#include "support/lab.hpp"

namespace winnow::lab {

struct StudyToKill {
  std::string name, experiment;
  /// If there is one, this command is stopped in place of the fit. It begins from a finished fit,
  /// whose folder goes after its first word.
  Words sequel{};
  std::string decision{};  ///< the text of decision.yaml
};

/// A small study of each method, and each command that follows a fit.
const std::vector<StudyToKill>& studies_to_kill();

struct KillTrial {
  std::size_t kills = 0;
  std::size_t most_lost = 0;  ///< runs that had begun and were not stored, at any one kill
  std::string fault;          ///< empty if every resumed study equalled the unbroken one
};

/// Starts the study on two threads and stops it at random moments, until that has hit it `kills`
/// times. Half of the signals are SIGKILL, and the rest SIGINT and SIGTERM.
KillTrial try_kills(const StudyToKill& study, std::size_t kills, Random& random);

}  // namespace winnow::lab
