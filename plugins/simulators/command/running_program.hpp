#pragma once

#include <poll.h>

#include <array>

#include "guardian.hpp"

namespace command {

struct Launch {
  std::vector<std::string> words;
  std::filesystem::path folder;
  long cores;
  bool keeps_printed = false;  ///< else only the end of its standard output is kept, for errors
};

/// A started program, whose standard output and error are read as they come, so that neither pipe
/// fills. Whatever it started ends with it.
class RunningProgram {
 public:
  RunningProgram(const Launch& what, const Guardian& guardian);
  ~RunningProgram() { end(); }
  RunningProgram(const RunningProgram&) = delete;
  RunningProgram& operator=(const RunningProgram&) = delete;

  /// Waits up to `milliseconds` for its pipes or for `also`, reads what came, and returns whether
  /// anything did.
  bool listen(int milliseconds, pollfd also = {-1, 0, 0});
  bool silent() const { return pipes_[0].get() < 0 && pipes_[1].get() < 0; }
  bool ended() const { return process_->ended(); }
  /// Ends the program, and returns its status as `waitpid` does.
  int end();

  std::string& printed() { return texts_[0]; }
  /// Returns the end of its standard error, worded to follow a message. If that is empty and
  /// `or_printed` is set, uses the end of its standard output.
  std::string last_words(bool or_printed) const;
  void clear_output() { texts_ = {}; }

 private:
  const Guardian& guardian_;
  std::filesystem::path folder_;
  bool keeps_printed_;
  std::array<winnow::Descriptor, 2> pipes_;
  std::array<std::string, 2> texts_;
  std::unique_ptr<winnow::Process> process_;
};

/// Returns the end of a text, with the scratch folder replaced by ".". The folder's name is random,
/// and results should not be.
std::string end_of(std::string text, const std::filesystem::path& folder);

}  // namespace command
