#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <vector>

#include "core/setting.hpp"

namespace winnow {

/// An experiment as written, with the command line's changes. Its top-level keys are checked.
struct ExperimentFile {
  Setting root;
  std::filesystem::path folder;  ///< absolute; paths in the file are relative to it
  std::string text;
  std::vector<std::string> overrides;

  const Setting& operator[](const std::string& key) const { return root[key]; }
  /// The place of a key, or the file as a whole if the key is absent.
  Location where(const std::string& key) const {
    return root[key] ? root[key].where : Location{root.where.source};
  }

  /// The same experiment after further changes of the form "key.path=value".
  ExperimentFile with_overrides(const std::vector<std::string>& more) const;
  /// Names each key that nothing has read so far as unused by `reader`, such as "this study".
  void account_for_keys(const std::string& reader, Remarks& remarks) const;
};

ExperimentFile read_experiment_file(const std::filesystem::path& path,
                                    const std::vector<std::string>& overrides = {});

/// The same from its text. Errors name `source`.
ExperimentFile parse_experiment(const std::string& text, const std::string& source,
                                const std::filesystem::path& folder,
                                const std::vector<std::string>& overrides);

/// What a function call in another language has sent, and the name that errors give it.
inline constexpr const char* arguments_source = "the arguments";
std::string text_of_arguments(std::istream& stream);
/// Makes errors name each top-level key as an argument, since the user has seen no file.
void name_as_arguments(Setting& root);

/// An experiment from a function call, with paths from the working folder.
ExperimentFile read_arguments(std::istream& stream, const std::vector<std::string>& overrides);

}  // namespace winnow
