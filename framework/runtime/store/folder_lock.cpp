#include "runtime/store/folder_lock.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <fstream>
#include <winnow/platform/machine.hpp>

#include "core/clock.hpp"
#include "core/errors.hpp"
#include "runtime/store/database.hpp"

namespace winnow {
namespace {

/// The interval at which the holder rewrites the lock file.
constexpr std::chrono::milliseconds heartbeat(1000);
/// The number of heartbeats for which a lock file must stay unchanged to count as abandoned.
constexpr int heartbeats_to_watch = 5;

std::string machine_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

/// Returns an id that two processes share only if they see each other's locks. The machine's name
/// would not do: two containers may share one, and two mounts on one machine may keep their locks
/// apart.
std::string lock_domain(const Descriptor& file) {
  const std::string boot = platform::boot_id();
  struct stat status {};
  fstat(file.get(), &status);
  return fmt::format("{}/{:016x}", boot.empty() ? machine_name() : boot, status.st_dev);
}

struct Signature {
  std::string machine, beats, domain;

  /// Opening the file afresh makes a network file system ask its server.
  static Signature in(const std::filesystem::path& path) {
    Signature found;
    std::ifstream(path) >> found.beats >> found.machine >> found.domain;
    return found;
  }
};

bool goes_on_signing(const std::filesystem::path& path, const Signature& first) {
  for (int look = 0; look < 4 * heartbeats_to_watch; ++look) {
    std::this_thread::sleep_for(heartbeat / 4);
    const Signature now = Signature::in(path);
    if (now.machine.empty()) return false;
    if (now.beats != first.beats) return true;
  }
  return false;
}

InputError in_use(const std::filesystem::path& folder, const std::string& machine) {
  return {{folder.string()},
          fmt::format("another winnow is running this study{}. Wait for it, stop it, or choose "
                      "another folder with --out.",
                      machine.empty() ? "" : ", on " + machine)};
}

}  // namespace

FolderLock::FolderLock(const std::filesystem::path& folder) {
  const std::filesystem::path path = folder / ".lock";
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error) file_ = Descriptor(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  if (file_.get() < 0) {
    throw InputError({folder.string()},
                     "cannot write here (" +
                         (error ? error.message() : std::generic_category().message(errno)) +
                         "). Choose another folder with --out.");
  }
  // Other errors mean a file system without locks, where a study should still run.
  const bool locked = lock_file(file_.get(), platform::FileLock::try_exclusive);
  const bool taken = !locked && errno == EWOULDBLOCK;
  domain_ = lock_domain(file_);
  const bool shared = locked && grants_locks(file_.get());
  if (!shared) domain_ += fmt::format("/{:010}", getpid());  // no other process sees its locks
  const Signature last = Signature::in(path);
  const bool unseen = !last.machine.empty() && !(shared && last.domain == domain_);
  if (taken || (unseen && goes_on_signing(path, last))) throw in_use(folder, last.machine);

  sign();
  if (!shared) std::this_thread::sleep_for(heartbeat / 4);
  // Without locks, two machines that start together both get here. The later one's name stays.
  if (const Signature now = Signature::in(path); !now.domain.empty() && now.domain != domain_)
    throw in_use(folder, now.machine);
  signer_ = std::jthread([this](const std::stop_token& stop) {
    while (sleep_unless_stopped(stop, heartbeat)) sign();
  });
}

void FolderLock::require_safe_to_read(const std::filesystem::path& folder) {
  const std::filesystem::path path = folder / ".lock";
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  const Signature last = Signature::in(path);
  if (last.machine.empty() || last.domain == lock_domain(file)) return;
  const bool lock_is_seen =
      !lock_file(file.get(), platform::FileLock::try_shared) && errno == EWOULDBLOCK;
  lock_file(file.get(), platform::FileLock::release);
  if ((lock_is_seen && grants_locks(file.get())) || !goes_on_signing(path, last)) return;
  throw InputError(
      {folder.string()},
      fmt::format("winnow is running this study on {}, and this file system does not share "
                  "its locks. {} for the study to end.",
                  last.machine,
                  grants_locks(file.get()) ? "Give this command there, or wait" : "Wait"));
}

FolderLock::~FolderLock() {
  signer_.request_stop();
  signer_.join();
  // If this fails, the next process only waits a little.
  [[maybe_unused]] const int status = ftruncate(file_.get(), 0);
}

void FolderLock::sign() {
  const std::string text = fmt::format("{:<12} {} {}\n", ++beats_, machine_name(), domain_);
  // A full disk is left for the store to report.
  if (pwrite(file_.get(), text.data(), text.size(), 0) > 0) platform::flush_to_disk(file_.get());
}

}  // namespace winnow
