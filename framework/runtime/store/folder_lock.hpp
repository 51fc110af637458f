#pragma once

#include <filesystem>
#include <thread>
#include <winnow/process.hpp>

namespace winnow {

/// Makes a study's folder and keeps other processes out of it.
///
/// The system drops its lock when the process ends, however it ends. But many network file systems
/// keep locks to one machine, so the holder also rewrites the file each second, with its machine's
/// name. Whoever finds another machine's name there watches whether it goes on changing.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

  /// A reader that cannot see the writer's locks would take its work in progress for a crash, and
  /// roll it back. This throws instead.
  static void require_safe_to_read(const std::filesystem::path& folder);

 private:
  void sign();

  Descriptor file_;
  std::string domain_;
  long beats_ = 0;
  std::jthread signer_;
};

}  // namespace winnow
