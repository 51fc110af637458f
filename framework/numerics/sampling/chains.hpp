#pragma once

#include <winnow/matrix.hpp>

namespace winnow {

struct Mixing {
  double r_hat;
  double effective_size;
};

/// Split R-hat, and the effective sample size by Geyer's initial positive sequence (Gelman et al.
/// 2013, section 11.4). A row per step and a column per chain; NaN with under four steps.
Mixing mixing_of(const Matrix& draws);

}  // namespace winnow
