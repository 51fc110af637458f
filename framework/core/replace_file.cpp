#include "core/replace_file.hpp"

#include <fcntl.h>

#include <fstream>
#include <winnow/process.hpp>

namespace winnow {

void replace_file(const std::filesystem::path& path,
                  const std::function<void(std::ostream&)>& write) {
  // Lock the folder, since `winnow report` and the running study may write the same file.
  const Descriptor folder(open(path.parent_path().c_str(), O_RDONLY | O_CLOEXEC));
  lock_file(folder.get(), platform::FileLock::exclusive);
  const std::filesystem::path partial =
      path.parent_path() / ("." + path.filename().string() + ".part");
  std::ofstream stream(partial, std::ios::binary);
  if (stream) {
    write(stream);
    stream.close();
  }
  if (!stream) {
    const int cause = errno;
    const bool refused = cause == EACCES || cause == EROFS || cause == EPERM;
    std::error_code ignored;
    std::filesystem::remove(partial, ignored);
    throw std::runtime_error("cannot write " + path.string() + " (" +
                             std::generic_category().message(cause) + "). The runs are safe: " +
                             (refused ? "copy the folder to where you may write, and use the copy."
                                      : "make room, and run the same command again."));
  }
  std::filesystem::rename(partial, path);
}

}  // namespace winnow
