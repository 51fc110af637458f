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

  /// Whether anything happened in that time: to its pipes, or to `also`.
  bool listen(int milliseconds, pollfd also = {-1, 0, 0});
  bool silent() const { return pipes_[0].get() < 0 && pipes_[1].get() < 0; }
  bool ended() const { return process_->ended(); }
  /// Gives its status, as `waitpid` does.
  int end();

  std::string& printed() { return texts_[0]; }
  /// The end of its error text, ready to follow a message. If there is none and `or_printed`, that
  /// of its output.
  std::string last_words(bool or_printed) const;
  void forget_words() { texts_ = {}; }

 private:
  const Guardian& guardian_;
  std::filesystem::path folder_;
  bool keeps_printed_;
  std::array<winnow::Descriptor, 2> pipes_;
  std::array<std::string, 2> texts_;
  std::unique_ptr<winnow::Process> process_;
};

/// The end of a text, in which the scratch folder is ".": its name is random, and results should
/// not be.
std::string end_of(std::string text, const std::filesystem::path& folder);

}  // namespace command
