#include "launch.hpp"

#include <chrono>
#include <fstream>
#include <sstream>
#include <thread>
#include <winnow/process.hpp>
#include <winnow/stopwatch.hpp>

#include "placeholders.hpp"

namespace command {

namespace fs = std::filesystem;

Scratch::Scratch(const Guardian& guardian) {
  std::string name = guardian.scratch_prefix() + "XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw winnow::Unavailable("cannot make the scratch folder " + name + " (" +
                              std::strerror(errno) + "). Set TMPDIR to a folder with room.");
  }
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

void Scratch::write(const std::string& name, const std::string& text) const {
  std::ofstream file(path_ / name, std::ios::binary);
  if (!(file << text).flush())
    throw winnow::Unavailable("cannot write in " + path_.string() +
                              ". Set TMPDIR to a folder with room.");
}

std::string read_file(const fs::path& path) {
  std::error_code error;
  const std::uintmax_t size = fs::file_size(path, error);
  if (error) throw Failure("there is no file " + path.filename().string());
  if (size > most_output_bytes)
    throw Failure(path.filename().string() + " is over the limit of 64 MB");
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return std::move(bytes).str();
}

std::string stopped_at(double timeout) {
  return "was stopped at its time limit of " + number_text(timeout) + " s";
}

Ending launch(const Launch& what, double timeout, const Guardian& guardian,
              const winnow::Host& host) {
  RunningProgram program(what, guardian);
  std::string problem;
  winnow::Stopwatch stopwatch;
  for (std::chrono::microseconds pause(10); problem.empty() && !program.ended();) {
    host.throw_if_cancelled();
    if (stopwatch.past(timeout)) problem = stopped_at(timeout);
    if (program.silent()) {
      std::this_thread::sleep_for(
          pause = std::min<std::chrono::microseconds>(2 * pause, std::chrono::milliseconds(20)));
    } else if (problem.empty()) {
      program.listen(50);
    }
    if (program.printed().size() > most_output_bytes) problem = "printed over the limit of 64 MB";
  }
  const int status = program.end();
  if (problem.empty() && status != 0) {
    winnow::Process::await_interrupt(status, host);
    problem = winnow::Process::describe(status);
  }
  if (!problem.empty()) throw Failure("the program " + problem + "." + program.last_words(true));
  const std::string last_words = program.last_words(false);
  return {std::move(program.printed()), last_words};
}

}  // namespace command
