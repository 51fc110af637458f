// Random numbers keyed by man and purpose, drawn for one SIMD vector of men at a time.
#pragma once

#include <array>
#include <cstdint>
#include <winnow/random.hpp>

#include "numerics/algebra/lanes.hpp"

namespace prostate {

namespace simd = winnow::simd;

inline constexpr simd::ScalableTag<float> floats;
inline constexpr simd::RebindToUnsigned<decltype(floats)> words;
inline constexpr simd::RebindToSigned<decltype(floats)> integers;
inline constexpr std::size_t lanes = simd::MaxLanes(floats);
using Floats = simd::Vec<decltype(floats)>;
using Words = simd::Vec<decltype(words)>;
using Integers = simd::Vec<decltype(integers)>;
using Flags = simd::Mask<decltype(floats)>;

HWY_INLINE Floats all(float value) { return Set(floats, value); }

/// Evaluates a polynomial of degree 8, highest power first. Its even and odd parts are summed in
/// parallel.
HWY_INLINE Floats polynomial(Floats x, const std::array<float, 9>& coefficients) {
  const Floats square = x * x;
  std::array sums{all(coefficients[0]), all(coefficients[1])};
  HWY_UNROLL(7)
  for (std::size_t k = 2; k < coefficients.size(); ++k)
    sums[k % 2] = MulAdd(sums[k % 2], square, all(coefficients[k]));
  return MulAdd(sums[1], x, sums[0]);
}

/// The normal quantile to single precision, by the inverse error function of Giles (2012).
HWY_INLINE Floats normal_quantile(Floats probability) {
  constexpr std::array centre{2.81022636e-08F,  3.43273939e-07F, -3.5233877e-06F,
                              -4.39150654e-06F, 0.00021858087F,  -0.00125372503F,
                              -0.00417768164F,  0.246640727F,    1.50140941F};
  constexpr std::array tails{-0.000200214257F, 0.000100950558F, 0.00134934322F,
                             -0.00367342844F,  0.00573950773F,  -0.0076224613F,
                             0.00943887047F,   1.00167406F,     2.83297682F};
  const Floats depth = Neg(Log(floats, all(4) * probability * (all(1) - probability)));
  Floats ratio = polynomial(depth - all(2.5F), centre);
  if (const Flags far = depth >= all(5); !AllFalse(floats, far))
    ratio = IfThenElse(far, polynomial(Sqrt(depth) - all(3), tails), ratio);
  return ratio * (probability - all(0.5F)) * all(2 * std::numbers::sqrt2_v<float>);
}

/// Each number is a keyed hash of the man and the purpose. So all policies share it, and one that
/// is not needed costs nothing.
class KeyedDraws {
 public:
  static constexpr int purpose_bits = 8;

  explicit KeyedDraws(winnow::Random random)
      : start_(static_cast<std::uint32_t>(random())), key_(static_cast<std::uint32_t>(random())) {}

  /// On (0, 1), in 2²³ steps.
  HWY_INLINE Floats uniform(Words men, std::uint32_t purpose) const {
    const auto stir = [](Words x, std::uint32_t factor) {
      return Xor(x, simd::ShiftRight<15>(x)) * Set(words, factor);
    };
    const Words counter = simd::ShiftLeft<purpose_bits>(men) * Set(words, golden) +
                          Set(words, start_ + purpose * golden);
    const Words bits = stir(Xor(stir(counter, 0x85ebca6bU), Set(words, key_)), 0xc2b2ae35U);
    const Floats whole = ConvertTo(floats, BitCast(integers, simd::ShiftRight<9>(bits)));
    return MulAdd(whole, all(0x1p-23F), all(0x1p-24F));
  }

  HWY_INLINE Floats exponential(Words men, std::uint32_t purpose) const {
    return Neg(Log(floats, uniform(men, purpose)));
  }

 private:
  static constexpr std::uint32_t golden = 0x9e3779b9U;
  std::uint32_t start_, key_;
};

}  // namespace prostate
