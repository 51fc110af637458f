#pragma once

#include <cstdint>
#include <cstdlib>

namespace winnow::lab {

/// A test's seed, moved by WINNOW_SEED_SHIFT. A test that then fails was passing by luck.
inline std::uint64_t shifted(std::uint64_t seed) {
  // Wide enough that no two shifts share a seed, though tests count up from theirs.
  constexpr std::uint64_t stride = 100'000;
  const char* shift = std::getenv("WINNOW_SEED_SHIFT");
  return seed + (shift != nullptr ? stride * std::strtoull(shift, nullptr, 10) : 0);
}

}  // namespace winnow::lab
