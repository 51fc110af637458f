#include "guardian.hpp"

#include <sys/socket.h>

#include <random>

namespace command {
namespace {

constexpr const char* guardian_script = R"sh(
trap '' HUP INT TERM
exec >/dev/null 2>&1
groups=' '
while read -r sign group; do
  case $sign in
    +) groups="$groups$group " ;;
    -) groups="${groups%% $group *} ${groups#* $group }" ;;
  esac
done
for group in $groups; do kill -s KILL -- "-$group"; done
rm -rf -- "$1"?????? || { sleep 1; rm -rf -- "$1"??????; }
)sh";

}  // namespace

Guardian::Guardian() {
  const char* chosen = std::getenv("TMPDIR");
  std::random_device entropy;
  prefix_ =
      std::filesystem::absolute(chosen != nullptr && *chosen != '\0' ? chosen : "/tmp") / "winnow-";
  prefix_ += std::to_string(std::uint64_t{entropy()} << 32U | entropy()) + "-";
  // A socket is used because, unlike a pipe, it can be written without a signal once its reader is
  // gone.
  auto [ours, theirs] = winnow::Descriptor::socket_pair();
  socket_ = std::move(ours);
  shell_ = std::make_unique<winnow::Process>(
      std::vector<std::string>{"/bin/sh", "-c", guardian_script, "winnow-guardian", prefix_}, "/",
      std::vector<std::pair<int, int>>{{theirs.get(), STDIN_FILENO}});
}

void Guardian::tell(char sign, pid_t group) const {
  const std::string line = std::string{sign, ' '}.append(std::to_string(group)) + "\n";
  while (send(socket_.get(), line.data(), line.size(), MSG_NOSIGNAL) < 0 && errno == EINTR) {
  }
}

}  // namespace command
