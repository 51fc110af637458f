#include "running_program.hpp"

#include <winnow/environment.hpp>

namespace command {
namespace {

namespace fs = std::filesystem;

/// The most bytes of a program's output that an error message quotes.
constexpr std::size_t tail_bytes = 1200;

}  // namespace

std::string end_of(std::string text, const fs::path& folder) {
  text.erase(0, text.size() - std::min(text.size(), 2 * tail_bytes));
  for (std::size_t at = 0; (at = text.find(folder.native(), at)) != std::string::npos;)
    text.replace(at, folder.native().size(), ".");
  text.erase(text.find_last_not_of(" \t\r\n") + 1);
  if (text.size() <= tail_bytes) return text;
  std::size_t start = text.size() - tail_bytes;
  while (start < text.size() && (static_cast<unsigned char>(text[start]) & 0xC0U) == 0x80) ++start;
  return "..." + text.substr(start);
}

RunningProgram::RunningProgram(const Launch& what, const Guardian& guardian) try
    : guardian_(guardian), folder_(what.folder), keeps_printed_(what.keeps_printed) {
  std::array<winnow::Descriptor, 2> theirs;
  for (std::size_t k = 0; k < pipes_.size(); ++k)
    std::tie(pipes_[k], theirs[k]) = winnow::Descriptor::pipe();
  process_ = std::make_unique<winnow::Process>(
      what.words, what.folder,
      std::vector<std::pair<int, int>>{{theirs[0].get(), STDOUT_FILENO},
                                       {theirs[1].get(), STDERR_FILENO}},
      winnow::model_environment(what.cores));
  guardian.list(process_->id());
} catch (const std::system_error& problem) {
  throw winnow::Unavailable(std::string(problem.what()) + ". Check 'run'.");
}

bool RunningProgram::listen(int milliseconds, pollfd also) {
  std::array watched{pollfd{pipes_[0].get(), POLLIN, 0}, pollfd{pipes_[1].get(), POLLIN, 0}, also};
  if (poll(watched.data(), watched.size(), milliseconds) <= 0) return false;
  for (std::size_t k = 0; k < pipes_.size(); ++k) {
    if (watched[k].revents == 0) continue;
    std::array<char, 16384> block{};
    const ssize_t got = read(pipes_[k].get(), block.data(), block.size());
    if (got == 0 || (got < 0 && errno != EINTR)) pipes_[k] = winnow::Descriptor();
    std::string& text = texts_[k];
    text.append(block.data(), std::max<ssize_t>(got, 0));
    if ((k == 1 || !keeps_printed_) && text.size() > 64 * tail_bytes)
      text.erase(0, text.size() - 2 * tail_bytes);
  }
  return true;
}

int RunningProgram::end() {
  const pid_t group = process_->id();
  const int status = process_->end();
  if (group > 0) guardian_.unlist(group);
  // The reads are limited, because a process that left the group may write for ever.
  for (int blocks = 0; blocks < 100 && listen(0);) ++blocks;
  return status;
}

std::string RunningProgram::last_words(bool or_printed) const {
  std::string last = end_of(texts_[1], folder_);
  if (last.empty() && or_printed) last = end_of(texts_[0], folder_);
  return last.empty() ? last : " Its last words: " + last;
}

}  // namespace command
