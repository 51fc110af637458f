#pragma once

#include <cstdint>
#include <string_view>
#include <winnow/random.hpp>

namespace winnow {

/// A run's seed, from 1 to 2^31 - 1 so that R and NetLogo can take it. The replicates of a point
/// step through the residues of that prime, so no two of them share a seed.
constexpr std::uint64_t run_seed(std::uint64_t study_seed, std::uint64_t point,
                                 std::uint64_t replicate) {
  constexpr std::uint64_t prime = (std::uint64_t{1} << 31U) - 1;
  const std::uint64_t start = mix(study_seed, 2 * point) % prime;
  const std::uint64_t step = 1 + mix(study_seed, 2 * point + 1) % (prime - 1);
  return 1 + (start + step * (replicate % prime)) % prime;
}

/// The seed of a named step of a study, such as "wave 2 fit". It also serves as a checksum.
constexpr std::uint64_t named_seed(std::uint64_t seed, std::string_view name) {
  for (const char letter : name) seed = mix(seed, static_cast<unsigned char>(letter));
  return seed;
}

}  // namespace winnow
