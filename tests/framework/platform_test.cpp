// These run twice: as they are, and with WINNOW_POSIX_ONLY.
#include <gtest/gtest.h>

#include <future>
#include <winnow/platform/machine.hpp>
#include <winnow/platform/maths.hpp>
#include <winnow/platform/numbers.hpp>
#include <winnow/process.hpp>

namespace winnow {
namespace {

TEST(Platform, ReadsTheNumbersThatTheStandardDoesAndNoOthers) {
  EXPECT_EQ(platform::read_real("-1.25e2"), -125);
  EXPECT_EQ(platform::read_real(".1"), 0.1);
  EXPECT_EQ(platform::read_real("1e-310"), 1e-310);
  EXPECT_EQ(platform::read_real("inf"), HUGE_VAL);
  for (const char* text : {"", " 1", "1 ", "+1", "0x10", "1,5", "1e999", "1e-999", "1e"})
    EXPECT_FALSE(platform::read_real(text)) << text;
}

TEST(Platform, NamesTheProgramOfAProcess) {
  EXPECT_EQ(platform::program_of(getpid()), "winnow_tests");
}

TEST(Platform, GivesTheLogsOfFactorials) {
  double sum = 0;
  for (int n = 1; n < 300; ++n) {
    EXPECT_NEAR(platform::log_gamma(n), sum, 1e-13 * (1 + sum));
    sum += std::log(n);
  }
  EXPECT_EQ(platform::log_gamma(0), HUGE_VAL);
}

TEST(Platform, StartsAProgramInItsFolderWithNoneOfOurDescriptors) {
  const Descriptor file(platform::open_nameless_file());
  const auto sockets = Descriptor::socket_pair();
  auto [ours, theirs] = Descriptor::pipe();
  for (const int one : {file.get(), sockets.first.get(), sockets.second.get(), ours.get()})
    EXPECT_EQ(fcntl(one, F_GETFD), FD_CLOEXEC);
  const Process process({"pwd"}, "/usr", {{theirs.get(), STDOUT_FILENO}});
  std::string printed(16, ' ');
  printed.resize(read(ours.get(), printed.data(), printed.size()));
  EXPECT_EQ(printed, "/usr\n");
}

TEST(Platform, TellsAHangupFromData) {
  auto sockets = Descriptor::socket_pair();
  auto waiting = std::async([&] { platform::wait_for_hangup(sockets.first.get()); });
  EXPECT_EQ(write(sockets.second.get(), "x", 1), 1);
  EXPECT_EQ(waiting.wait_for(std::chrono::milliseconds(50)), std::future_status::timeout);
  sockets.second = Descriptor();
  waiting.get();
}

}  // namespace
}  // namespace winnow
