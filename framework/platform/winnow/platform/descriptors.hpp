// Pipes, sockets and files that no other program inherits.
#pragma once

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <mutex>
#include <shared_mutex>
#include <winnow/platform/fallbacks.hpp>

namespace winnow::platform {

/// A fallback opens a descriptor and then marks it close-on-exec. A program that started between
/// the two would keep it open, so starting one takes this lock too.
inline std::shared_mutex& inheritance_lock() {
  static std::shared_mutex lock;
  return lock;
}

template <class Open>
bool open_unshared(std::array<int, 2>& ends, const Open& open) {
  const std::lock_guard lock(inheritance_lock());
  if (open() != 0) return false;
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  return true;
}

/// Opens a pipe, reading end first. On failure it returns false and sets errno.
inline bool open_pipe(std::array<int, 2>& ends) {
#ifdef __linux__
  if (!posix_only()) return pipe2(ends.data(), O_CLOEXEC) == 0;
#endif
  return open_unshared(ends, [&] { return pipe(ends.data()); });
}

/// Opens two connected sockets. On failure it returns false and sets errno.
inline bool open_socket_pair(std::array<int, 2>& ends) {
#ifdef __linux__
  if (!posix_only()) return socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0;
#endif
  return open_unshared(ends, [&] { return socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()); });
}

/// Opens a file that has no name, and so leaves nothing behind. On failure it returns -1.
inline int open_nameless_file() {
#ifdef __linux__
  if (!posix_only()) return memfd_create("winnow", MFD_CLOEXEC);
#endif
  const std::lock_guard lock(inheritance_lock());
  std::FILE* stream = std::tmpfile();
  if (stream == nullptr) return -1;
  const int file = fcntl(fileno(stream), F_DUPFD_CLOEXEC, 0);
  std::fclose(stream);
  return file;
}

/// Returns once the other end of this socket has closed. It takes no data from the socket.
inline void wait_for_hangup(int socket) {
#ifdef __linux__
  if (!posix_only()) {
    for (pollfd other{socket, POLLRDHUP, 0}; poll(&other, 1, -1) <= 0;) {
    }
    return;
  }
#endif
  // Some systems report a hangup only to those who ask for input, which also wakes them for data.
  constexpr int pause_milliseconds = 200;
  for (pollfd other{socket, POLLIN, 0};
       poll(&other, 1, -1) <= 0 || (other.revents & (POLLHUP | POLLERR | POLLNVAL)) == 0;)
    poll(nullptr, 0, pause_milliseconds);
}

/// Waits until the file's contents are on its disk or server.
inline void flush_to_disk(int file) {
#ifdef __linux__
  if (!posix_only()) {
    fdatasync(file);
    return;
  }
#endif
  fsync(file);
}

enum class FileLock { exclusive, try_exclusive, try_shared, release };

/// Locks an open file or folder. On failure it returns false and sets errno, to EWOULDBLOCK if
/// another has the lock. Linux, macOS and the BSDs all have this call. POSIX's own locks cannot
/// stand in, since they belong to a whole process, so elsewhere winnow does as on a file system
/// without locks.
inline bool lock_file([[maybe_unused]] int file, [[maybe_unused]] FileLock how) {
#ifdef LOCK_EX
  constexpr std::array operations{LOCK_EX, LOCK_EX | LOCK_NB, LOCK_SH | LOCK_NB, LOCK_UN};
  return flock(file, operations.at(static_cast<std::size_t>(how))) == 0;
#else
  errno = ENOTSUP;
  return false;
#endif
}

}  // namespace winnow::platform
