#include "cli/signals.hpp"

#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>

#include "cli/commands.hpp"

namespace winnow::cli {
namespace {

std::atomic<bool> stop_requested = false;

/// A handler needs a stack of its own when it is the stack that overflowed.
class SignalStack {
 public:
  SignalStack() {
    stack_t existing{};
    sigaltstack(nullptr, &existing);
    if ((existing.ss_flags & SS_DISABLE) == 0) return;  // a sanitizer has set one
    bytes_.resize(std::size_t{1} << 17U);
    stack_t stack{};  // the order of its members differs between systems
    stack.ss_sp = bytes_.data();
    stack.ss_size = bytes_.size();
    sigaltstack(&stack, nullptr);
  }
  ~SignalStack() {
    stack_t none{};
    none.ss_flags = SS_DISABLE;
    if (!bytes_.empty()) sigaltstack(&none, nullptr);
  }
  SignalStack(const SignalStack&) = delete;
  SignalStack& operator=(const SignalStack&) = delete;

 private:
  std::vector<char> bytes_;
};

/// Prints a message and exits. Like the handlers, it allocates nothing, since the heap may be
/// broken.
[[noreturn]] void exit_with_message(std::string_view before, const ActiveRun* active_run,
                                    std::string_view after, ExitStatus status) {
  static std::atomic_flag speaking;
  static std::array<char, 8192> buffer;
  while (speaking.test_and_set()) pause();
  const std::string_view run = active_run != nullptr ? active_run->describe(buffer) : "";
  for (const std::string_view part : {before, run, after}) {
    if (write(STDERR_FILENO, part.data(), part.size()) < 0) break;
  }
  watched_runs().wait_for_store();
  _exit(status);
}

constexpr std::string_view advice =
    ".\nFinished runs are kept. Fix the model, or run again with --isolate: then such a run only "
    "fails, and the study goes on.\n";

void on_crash(int signal) {
  if (const ActiveRun* own = ActiveRun::current()) {
    exit_with_message(signal == SIGABRT   ? "\nwinnow: the model crashed (abort) in "
                      : signal == SIGFPE  ? "\nwinnow: the model crashed (arithmetic error) in "
                      : signal == SIGSEGV ? "\nwinnow: the model crashed (segmentation fault) in "
                                          : "\nwinnow: the model crashed in ",
                      own, advice, failed);
  }
  if (const ActiveRun* any = watched_runs().oldest())
    exit_with_message("\nwinnow: a thread that the model started crashed, perhaps for ", any,
                      advice, failed);
  watched_runs().wait_for_store();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void on_interrupt(int signal) {
  if (signal == SIGHUP) signal = SIGTERM;
  // A launcher and a scheduler may each pass on the same SIGTERM.
  const bool again = stop_requested.exchange(true);
  if (signal == SIGTERM && !again) alarm(15);
  if (signal == SIGTERM || !again) return;
  const ActiveRun* active_run = watched_runs().oldest();
  exit_with_message(active_run != nullptr ? "\nInterrupted during " : "\nInterrupted", active_run,
                    ". The same command goes on from here.\n", interrupted);
}

void handle(std::initializer_list<int> signals, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART | SA_ONSTACK;
  sigfillset(&action.sa_mask);
  for (const int signal : signals) sigaction(signal, &action, nullptr);
}

}  // namespace

const std::atomic<bool>& catch_interrupts() {
  watched_runs();
  handle({SIGINT, SIGTERM, SIGALRM}, on_interrupt);
  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  // Under nohup, SIGHUP stays ignored.
  if (hangup.sa_handler != SIG_IGN) handle({SIGHUP}, on_interrupt);
  // With this handler, passing a file size limit fails the write as a full disk does.
  handle({SIGXFSZ}, [](int /*signal*/) {});
  return stop_requested;
}

ActiveRuns& watched_runs() {
  // It is never destroyed, since a handler may run while the process exits.
  static auto* const runs = new ActiveRuns([] { thread_local const SignalStack stack; });
  return *runs;
}

void catch_crashes() {
  watched_runs();
  handle({SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP}, on_crash);
  std::atexit([] {
    if (const ActiveRun* own = ActiveRun::current())
      exit_with_message("\nwinnow: the model called exit() in ", own, advice, failed);
  });
}

}  // namespace winnow::cli
