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
#include <winnow/platform/descriptors.hpp>
#include <winnow/platform/processes.hpp>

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
    std::array<int, 2> ends{};
    if (!platform::open_pipe(ends)) throw std::system_error(errno, std::generic_category(), "pipe");
    return {Descriptor(ends[0]), Descriptor(ends[1])};
  }

  /// Returns two connected sockets. If that fails, the error's message starts with `failure`.
  static std::pair<Descriptor, Descriptor> socket_pair(const char* failure = "socketpair") {
    std::array<int, 2> ends{};
    if (!platform::open_socket_pair(ends))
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
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    for (const auto& [ours, theirs] : files)
      posix_spawn_file_actions_adddup2(&actions, ours, theirs);
    if (!folder.empty()) platform::start_in_folder(folder, actions, words);

    const auto pointers_to = [](std::vector<std::string>& texts) {
      std::vector<char*> pointers(texts.size() + 1);
      for (std::size_t i = 0; i < texts.size(); ++i) pointers[i] = texts[i].data();
      return pointers;
    };
    const std::vector<char*> arguments = pointers_to(words);
    const std::vector<char*> variables = pointers_to(environment);

    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
    const std::shared_lock lock(platform::inheritance_lock());
    const int error =
        posix_spawnp(&id_, arguments[0], &actions, &attributes, arguments.data(),
                     environment.empty() ? platform::environment_variables() : variables.data());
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
      poll(nullptr, 0, 10);
    }
  }

 private:
  pid_t id_ = 0;
  int status_ = 0;
};

}  // namespace winnow
