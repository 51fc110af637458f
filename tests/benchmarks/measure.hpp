// Time and memory of work in this process, and of whole commands.
#pragma once

#include <chrono>
#include <functional>

#include "support/lab.hpp"

namespace winnow::lab {

template <class Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The median seconds of each rival. They take turns, so that a slow spell of the machine falls on
/// all of them.
std::vector<double> race(std::size_t rounds, const std::vector<std::function<void()>>& rivals);

struct Usage {
  double seconds, processor_seconds, peak_megabytes;
};

/// Runs a program in the lab's folder, and throws if it fails. `on_line` gets each line of its
/// standard error, with the usage so far.
Usage measure(const Lab& lab, const Words& command,
              const std::function<void(const std::string&, const Usage&)>& on_line = {});

/// `program run experiment`, from the start and into the lab's folder `out`.
Usage run_afresh(const Lab& lab, const fs::path& program, const fs::path& experiment,
                 const Words& flags,
                 const std::function<void(const std::string&, const Usage&)>& on_line = {});

}  // namespace winnow::lab
