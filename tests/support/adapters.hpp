// The ways into winnow other than a plugin, as tests and benchmarks set them up.
#pragma once

#include <winnow/process.hpp>

#include "support/lab.hpp"

namespace winnow::lab {

/// tests/fixtures/umbridge_server.py, which lives as long as this. It dies after `runs`, if given.
class Server {
 public:
  explicit Server(int runs = -1);
  const std::string& url() const { return url_; }

 private:
  std::unique_ptr<Process> process_;
  std::string url_;
};

/// The start of a shell command that runs the rest as that many ranks on this machine.
std::string mpirun(int ranks);

/// A shell loop that runs `experiment` into the folder `out`, and answers each next_points.csv by
/// `answer`, a command that reads $ask and writes $reply. It exits as the last winnow did.
std::string by_tables(const std::string& experiment, const std::string& out,
                      const std::string& answer);

/// The first result file in which two of the lab's folders differ, times apart. Empty if none does.
std::string first_difference(const Lab& lab, const std::string& one, const std::string& other);

Json summary_in(const Lab& lab, const std::string& out);

}  // namespace winnow::lab
