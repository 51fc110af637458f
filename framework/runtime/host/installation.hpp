// Where winnow's own files are. Paths are relative to the program, so an installation can be moved.
#pragma once

#include <filesystem>
#include <vector>

namespace winnow {

/// A path under the folder that holds bin/, lib/ and share/.
std::filesystem::path installed(const std::filesystem::path& relative = {});

/// The folders of bundled plugins: first the one for the widest vectors that this processor has.
/// WINNOW_CPU, such as x86-64-v3 or baseline, caps that.
std::vector<std::filesystem::path> bundled_plugin_folders();

}  // namespace winnow
