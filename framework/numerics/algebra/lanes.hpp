// Vectors as wide as the build's processor has, from Highway. Include it from source files only.
#pragma once

// Vectors whose size is known only at run time cannot be members, so ARM uses NEON.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#define HWY_COMPILE_ONLY_STATIC
#include <hwy/highway.h>
// Highway's order: the maths needs the operations.
#include <hwy/contrib/math/math-inl.h>

namespace winnow {

namespace simd = hwy::HWY_NAMESPACE;

/// Stops gcc from loading a vector again for each use, which starves the multipliers.
template <class Vector>
HWY_INLINE void keep_in_register([[maybe_unused]] Vector& vector) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  asm("" : "+v"(vector.raw));
#endif
}

}  // namespace winnow
