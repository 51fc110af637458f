#pragma once

#include <filesystem>
#include <memory>
#include <winnow/process.hpp>

namespace command {

/// A shell that outlives winnow if winnow is killed or crashes. It then kills the process groups
/// that are still listed with it, and removes the scratch folders. On a normal exit it is simply
/// killed. Any thread may call.
class Guardian {
 public:
  Guardian();

  /// The start of the path of each scratch folder.
  const std::string& scratch_prefix() const { return prefix_; }
  void list(pid_t group) const { tell('+', group); }
  void unlist(pid_t group) const { tell('-', group); }

 private:
  void tell(char sign, pid_t group) const;

  std::string prefix_;
  winnow::Descriptor socket_;
  std::unique_ptr<winnow::Process> shell_;
};

}  // namespace command
