// The rates at which men and women pair. A group is a sex and an activity, at 2 × sex + activity.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "parameters.hpp"

namespace mukwano {

/// With demand D = contact rate × availability, men of activity a and women of activity b pair at
///
///     √(D(m,a) ρ(m,a,b) × D(f,b) ρ(f,b,a)),   ρ(s,a,b) = mag [a = b] + (1 − mag) D(s′,b) / ΣD(s′)
///
/// Every event changes these rates a little. So pairings are offered at bounds, which hold while
/// each availability stays in a narrow window, and are thinned to the true rate. That is exact.
class Pairing {
 public:
  using ByGroup = std::array<double, 4>;

  Pairing() = default;
  Pairing(const std::array<double, 2>& contact_rate, double assortativity)
      : contact_(contact_rate), like_(assortativity) {}

  /// Makes the bounds hold at these availabilities, and returns their sum.
  double bound(const ByGroup& available) {
    bool inside = true;
    for (std::size_t g = 0; g < 4; ++g) inside &= std::abs(available[g] - centre_[g]) <= reach_[g];
    if (!inside) centre_on(available);
    return ends_[4];
  }

  /// Returns the type of couple, 2a + b, in whose offers a draw below the sum of the bounds falls.
  std::size_t couple(double draw) const {
    return std::size_t{draw >= ends_[1]} + std::size_t{draw >= ends_[2]} +
           std::size_t{draw >= ends_[3]};
  }

  /// Whether that draw is also within the true rate. Squares avoid the root and the divisions.
  bool accepts(double draw, std::size_t couple, const ByGroup& available) const {
    const double him = contact_[couple / 2] * available[couple / 2];
    const double her = contact_[couple % 2] * available[2 + couple % 2];
    const double men = contact_[low] * available[0] + contact_[high] * available[1];
    const double women = contact_[low] * available[2] + contact_[high] * available[3];
    const double own = own_share(couple);
    const double rate = draw - ends_[couple];
    return rate * rate * men * women <
           him * her * (own * women + (1 - like_) * her) * (own * men + (1 - like_) * him);
  }

 private:
  double own_share(std::size_t couple) const {
    return like_ * static_cast<double>(1 - ((couple ^ (couple >> 1U)) & 1U));
  }

  [[gnu::noinline]] void centre_on(const ByGroup& available) {
    ByGroup most{};
    ByGroup least{};
    ByGroup share{};
    centre_ = available;
    for (std::size_t g = 0; g < 4; ++g) {
      reach_[g] = 0.012 * available[g] + 1;
      most[g] = contact_[g % 2] * (available[g] + reach_[g]);
      least[g] = contact_[g % 2] * std::max(0.0, available[g] - reach_[g]);
    }
    for (std::size_t g = 0; g < 4; ++g)
      share[g] = (1 - like_) * most[g] / (most[g] + least[g ^ 1U] + 1e-300);
    for (std::size_t couple = 0; couple < 4; ++couple) {
      const std::size_t him = couple / 2;
      const std::size_t her = 2 + couple % 2;
      const double own = own_share(couple);
      ends_[couple + 1] = ends_[couple] + std::sqrt(most[him] * most[her] * (own + share[her]) *
                                                    (own + share[him]));
    }
  }

  std::array<double, 2> contact_{};
  double like_ = 0;
  ByGroup centre_{};
  ByGroup reach_{-1, -1, -1, -1};
  std::array<double, 5> ends_{};  ///< running sums of the bounds
};

}  // namespace mukwano
