#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "placeholders.hpp"

namespace command {

/// How the program is started, and where its inputs and outputs go.
struct Invocation {
  static constexpr const char* inputs_file = "inputs.csv";
  static constexpr const char* outputs_file = "outputs.csv";

  std::vector<std::string> words;
  std::string template_path;
  std::string results_file;  ///< empty for standard output

  std::string template_text{}, filled_name{};
  std::set<std::string> placeholders{};
  /// A checksum of the user's files that the words name, so that an edit to one is noticed.
  std::uint64_t fingerprint = 0;

  bool takes_batches() const { return placeholders.contains(inputs_file); }

  bool stays() const {
    return placeholders.contains("requests") && placeholders.contains("replies");
  }

  /// Returns advice if a failure's text names a file that is in `folder`, and so not where the
  /// program ran. Otherwise returns an empty string.
  static std::string misplaced_file(const std::string& failure,
                                    const std::filesystem::path& folder);

  /// Reads the template, finds the files beside the experiment, and refuses what cannot work.
  void settle(const std::filesystem::path& folder);
  /// Refuses a program that is not there.
  void require_program() const;
};

}  // namespace command
