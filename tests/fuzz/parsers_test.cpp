#include "fuzz/parsers.hpp"

#include <gtest/gtest.h>

#include <winnow/random.hpp>

#include "support/seeds.hpp"

namespace winnow {
namespace {

TEST(Parsers, KeepTheirPropertiesOrRefuseWhenSamplesAreMangled) {
  Random random(lab::shifted(1));
  for (const fuzz::Parser& parser : fuzz::parsers()) {
    std::array<int, 2> verdicts{};
    for (int trial = 0; trial < 3000; ++trial) {
      const std::string& other = parser.samples[random.below(parser.samples.size())];
      std::string bytes = parser.samples[trial % parser.samples.size()];
      while (random.chance(0.6) && !bytes.empty()) {
        const std::size_t place = random.below(bytes.size());
        const std::string piece = other.substr(random.below(other.size()), random.below(5));
        bytes.replace(place, random.below(3),
                      random.chance(0.1) ? std::string(1, static_cast<char>(random())) : piece);
      }
      ASSERT_NO_THROW(++verdicts.at(parser.takes(bytes) ? 1 : 0))
          << parser.name << ": " << testing::PrintToString(bytes);
    }
    EXPECT_GT(std::ranges::min(verdicts), 300) << parser.name;
  }
}

}  // namespace
}  // namespace winnow
