#pragma once

#include <filesystem>
#include <string>
#include <winnow/host.hpp>

#include "running_program.hpp"

namespace command {

inline constexpr std::size_t most_output_bytes = std::size_t{64} << 20U;

/// A start of the program that gave no results. Trying again may help.
struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A new folder under TMPDIR, which is removed when this object is destroyed.
class Scratch {
 public:
  explicit Scratch(const Guardian& guardian);
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  const std::filesystem::path& path() const { return path_; }
  void write(const std::string& name, const std::string& text) const;

 private:
  std::filesystem::path path_;
};

/// Reads a whole file. Throws `Failure` if it is missing or larger than `most_output_bytes`.
std::string read_file(const std::filesystem::path& path);

/// What to say of a program that passed its time limit.
std::string stopped_at(double timeout);

struct Ending {
  std::string printed;
  std::string last_words;  ///< the end of its error text, ready to follow a message
};

/// Runs a program to its end, or for `timeout` seconds unless that is 0.
Ending launch(const Launch& what, double timeout, const Guardian& guardian,
              const winnow::Host& host);

}  // namespace command
