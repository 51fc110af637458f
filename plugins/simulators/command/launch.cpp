#include "launch.hpp"

#include <poll.h>

#include <array>
#include <chrono>
#include <fstream>
#include <sstream>
#include <thread>
#include <winnow/process.hpp>

#include "placeholders.hpp"

namespace command {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;
constexpr std::size_t tail_bytes = 1200;

std::string end_of(std::string text, const fs::path& folder) {
  text.erase(0, text.size() - std::min(text.size(), 2 * tail_bytes));
  // The folder's name is random, and results should not be.
  for (std::size_t at = 0; (at = text.find(folder.native(), at)) != std::string::npos;)
    text.replace(at, folder.native().size(), ".");
  text.erase(text.find_last_not_of(" \t\r\n") + 1);
  if (text.size() <= tail_bytes) return text;
  std::size_t start = text.size() - tail_bytes;
  while (start < text.size() && (static_cast<unsigned char>(text[start]) & 0xC0U) == 0x80) ++start;
  return "..." + text.substr(start);
}

/// Reads a program's standard output and error as they come, so that neither pipe fills.
class Listener {
 public:
  Listener(int printed, int errors, bool keeps_printed)
      : pipes_{pollfd{printed, POLLIN, 0}, pollfd{errors, POLLIN, 0}},
        keeps_printed_(keeps_printed) {}

  bool closed() const { return pipes_[0].fd < 0 && pipes_[1].fd < 0; }

  /// Whether anything happened in that time.
  bool listen(int milliseconds) {
    if (poll(pipes_.data(), pipes_.size(), milliseconds) <= 0) return false;
    for (std::size_t k = 0; k < pipes_.size(); ++k) {
      if (pipes_[k].revents == 0) continue;
      std::array<char, 16384> block{};
      const ssize_t got = read(pipes_[k].fd, block.data(), block.size());
      if (got == 0 || (got < 0 && errno != EINTR)) pipes_[k].fd = -1;
      std::string& text = texts[k];
      text.append(block.data(), std::max<ssize_t>(got, 0));
      if ((k == 1 || !keeps_printed_) && text.size() > 64 * tail_bytes)
        text.erase(0, text.size() - 2 * tail_bytes);
    }
    return true;
  }

  std::array<std::string, 2> texts;

 private:
  std::array<pollfd, 2> pipes_;
  bool keeps_printed_;
};

}  // namespace

Scratch::Scratch() {
  const char* chosen = std::getenv("TMPDIR");
  std::string name =
      fs::absolute(chosen != nullptr && *chosen != '\0' ? chosen : "/tmp") / "winnow-XXXXXX";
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

Ending launch(const Launch& what, const winnow::Host& host) try {
  auto [printed, their_printed] = winnow::Descriptor::pipe();
  auto [errors, their_errors] = winnow::Descriptor::pipe();
  winnow::Process process(
      what.words, what.folder,
      {{their_printed.get(), STDOUT_FILENO}, {their_errors.get(), STDERR_FILENO}});
  their_printed = winnow::Descriptor();
  their_errors = winnow::Descriptor();

  Listener listener(printed.get(), errors.get(), what.keeps_printed);
  std::string problem;
  const Clock::time_point start = Clock::now();
  for (std::chrono::microseconds pause(10); !process.ended() && problem.empty();) {
    host.throw_if_cancelled();
    if (listener.closed()) {
      std::this_thread::sleep_for(
          pause = std::min<std::chrono::microseconds>(2 * pause, std::chrono::milliseconds(20)));
    } else {
      listener.listen(50);
    }
    if (what.timeout > 0 &&
        std::chrono::duration<double>(Clock::now() - start).count() > what.timeout)
      problem = "was stopped at its time limit of " + number_text(what.timeout) + " s";
    if (listener.texts[0].size() > most_output_bytes) problem = "printed over the limit of 64 MB";
  }
  const int status = process.end();
  // Counted, because something that left the group may write for ever.
  for (int blocks = 0; blocks < 100 && listener.listen(0);) ++blocks;
  if (problem.empty() && status != 0) {
    winnow::Process::await_interrupt(status, host);
    problem = winnow::Process::describe(status);
  }
  std::string last = end_of(listener.texts[1], what.folder);
  if (last.empty() && !problem.empty()) last = end_of(listener.texts[0], what.folder);
  if (!last.empty()) last.insert(0, " Its last words: ");
  if (!problem.empty()) throw Failure("the program " + problem + "." + last);
  return {std::move(listener.texts[0]), last};
} catch (const std::system_error& problem) {
  throw winnow::Unavailable(std::string(problem.what()) + ". Check 'run'.");
}

}  // namespace command
