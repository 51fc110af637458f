#pragma once

#include <filesystem>

namespace winnow {

/// Returns `cores`, or fewer if a control group's CPU quota allows fewer, as in a container. `root`
/// stands for "/".
std::size_t within_quota(std::size_t cores, const std::filesystem::path& root = "/");

}  // namespace winnow
