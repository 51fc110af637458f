#include "model.hpp"

namespace domestication {
namespace {

/// Recombines all chromosomes side by side, without branches.
class Meiosis {
 public:
  explicit Meiosis(double recombination)
      : gaps_per_step_(
            static_cast<float>((markers - 1) * 0x1p-24 / std::max(recombination, 1e-12))) {}

  /// Of each chromosome's 32 random bits, one picks the copy to start with and 24 place the
  /// crossover. A place past the last gap means that there is none.
  Gamete gamete(const Plant& parent, Random& random) const {
    std::array<std::uint64_t, chromosomes / 2> drawn{};
    for (std::uint64_t& bits : drawn) bits = random();
    Gamete result = std::bit_cast<Gamete>(drawn);
    for (std::size_t c = 0; c < chromosomes; ++c) {
      const float place =
          (static_cast<float>(static_cast<int>(result[c] >> 8U)) + 0.5F) * gaps_per_step_;
      const auto gap = static_cast<int>(std::min(place, static_cast<float>(markers)));
      const std::uint32_t from_first = ((2U << gap) - 1) ^ (0 - (result[c] & 1U));
      result[c] = (parent[0][c] & from_first) | (parent[1][c] & ~from_first);
    }
    return result;
  }

 private:
  float gaps_per_step_;
};

}  // namespace
}  // namespace domestication

WINNOW_PLUGINS(winnow::simulator<domestication::Domestication<domestication::Meiosis>>(
    "domestication", "Whether a crop of two origins seems to have one"))
