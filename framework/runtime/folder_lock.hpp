#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

#include "core/errors.hpp"

namespace winnow {

/// Makes a study's folder and keeps other processes out of it. The system drops the lock when the
/// process ends, however it ends.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (!error) file_ = open((folder / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file_ < 0) {
      throw InputError({folder.string()},
                       "cannot write here (" +
                           (error ? error.message() : std::generic_category().message(errno)) +
                           "). Choose another folder with --out.");
    }
    // Other errors mean a file system without locks, where a study should still run.
    if (flock(file_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(file_);
      throw InputError({folder.string()},
                       "another winnow is running this study. Wait for it, stop it, or choose "
                       "another folder with --out.");
    }
  }
  ~FolderLock() { close(file_); }
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

 private:
  int file_ = -1;
};

}  // namespace winnow
