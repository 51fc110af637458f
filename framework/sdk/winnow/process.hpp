// Starts another program without a shell, and makes sure that it and its children are ended.
#pragma once

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <string>
#include <system_error>
#include <utility>
#include <vector>
#include <winnow/host.hpp>

namespace winnow {

/// Owns a file descriptor, and closes it when destroyed.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  int get() const { return number_; }

  /// Returns the reading end and then the writing end of a new pipe.
  static std::pair<Descriptor, Descriptor> pipe() {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
      throw std::system_error(errno, std::generic_category(), "pipe");
    return {Descriptor(ends[0]), Descriptor(ends[1])};
  }

  /// Returns two connected sockets. If that fails, the error's message starts with `failure`.
  static std::pair<Descriptor, Descriptor> socket_pair(const char* failure = "socketpair") {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
      throw std::system_error(errno, std::generic_category(), failure);
    return {Descriptor(ends[0]), Descriptor(ends[1])};
  }

 private:
  int number_;
};

/// A program in its own process group. The whole group is killed when this object is destroyed.
class Process {
 public:
  /// `files` pairs each of our descriptors with the number that it gets in the program. Standard
  /// input is empty unless it is among them. With no `environment`, the program inherits ours.
  Process(std::vector<std::string> words, const std::string& folder,
          const std::vector<std::pair<int, int>>& files,
          std::vector<std::string> environment = {}) {
#if defined(__GLIBC__) && __GLIBC_MINOR__ < 29
    // Before glibc 2.29, posix_spawn cannot change directory, so a shell does it. The words are
    // passed as arguments, and the shell interprets none of them.
    if (!folder.empty())
      words.insert(words.begin(), {"/bin/sh", "-c", R"(cd -- "$0" && exec "$@")", folder});
#endif
    const auto pointers_to = [](std::vector<std::string>& texts) {
      std::vector<char*> pointers(texts.size() + 1);
      for (std::size_t i = 0; i < texts.size(); ++i) pointers[i] = texts[i].data();
      return pointers;
    };
    const std::vector<char*> arguments = pointers_to(words);
    const std::vector<char*> variables = pointers_to(environment);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    for (const auto& [ours, theirs] : files)
      posix_spawn_file_actions_adddup2(&actions, ours, theirs);
#if !defined(__GLIBC__) || __GLIBC_MINOR__ >= 29
    if (!folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
#endif
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
    const int error = posix_spawnp(&id_, arguments[0], &actions, &attributes, arguments.data(),
                                   environment.empty() ? environ : variables.data());
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0)
      throw std::system_error(error, std::generic_category(), "cannot start '" + words[0] + "'");
  }
  ~Process() { end(); }
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  pid_t id() const { return id_; }

  /// Whether the program itself has ended. It is not reaped until `end`, so its id cannot be reused
  /// by an unrelated group that would then be killed in its place.
  bool ended() const {
    siginfo_t info{};
    return waitid(P_PID, static_cast<id_t>(id_), &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
  }

  /// Kills what is left of the group. Returns how the program ended, as `waitpid` tells it.
  int end() {
    if (id_ > 0) {
      kill(-id_, SIGKILL);
      kill(id_, SIGKILL);  // it may have left its group
      while (waitpid(id_, &status_, 0) < 0 && errno == EINTR) {
      }
      id_ = 0;
    }
    return status_;
  }

  /// "exited with status 1", or "was killed by signal 11 (Segmentation fault)".
  static std::string describe(int status) {
    if (!WIFSIGNALED(status)) return "exited with status " + std::to_string(WEXITSTATUS(status));
    return "was killed by signal " + std::to_string(WTERMSIG(status)) + " (" +
           strsignal(WTERMSIG(status)) + ")";
  }

  /// A scheduler signals all of a job's processes. If that may be what ended the program, this
  /// waits a moment for the host's own signal, and throws if it comes, so that the run is not
  /// blamed.
  static void await_interrupt(int status, const Host& host) {
    const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status) - 128;
    for (int i = 0; i < 100 && (signal == SIGTERM || signal == SIGINT || signal == SIGKILL); ++i) {
      host.throw_if_cancelled();
      usleep(10'000);
    }
  }

 private:
  pid_t id_ = 0;
  int status_ = 0;
};

}  // namespace winnow
