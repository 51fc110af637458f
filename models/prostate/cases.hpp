#pragma once

#include <numeric>
#include <vector>

#include "men.hpp"

namespace prostate {

/// The men of a block whose cancer begins in their lifetime. No test can affect the others. They
/// are put in order of onset, so that those who share a vector need the same tests.
class Cases {
 public:
  Cases(std::size_t men, const KeyedDraws& draws) {
    std::vector<float> onsets(men + lanes);
    std::vector<float> deaths(onsets.size());
    for (std::size_t i = 0; i < men; i += lanes)
      StoreU(draw_onset(draws, Iota(words, static_cast<std::uint32_t>(i))), floats, &onsets[i]);
    for (std::size_t i = 0; i < men; i += lanes) {
      const Floats death = draw_other_death(draws, Iota(words, static_cast<std::uint32_t>(i)));
      StoreU(death, floats, &deaths[i]);
      years_from_40_ +=
          GetLane(SumOfLanes(floats, IfThenElseZero(FirstN(floats, men - i), death - all(40))));
    }
    std::vector<std::uint32_t> ill(men);
    for (std::uint32_t i = 0; i < men; ++i) {
      ill[count_] = i;
      count_ += onsets[i] < deaths[i] ? 1 : 0;
    }
    ill.resize(count_);

    // The last vector is filled up with men who die before anything can happen to them.
    ids_.resize(count_ + lanes);
    onsets_.resize(ids_.size(), last_test_age + 1);
    deaths_.resize(ids_.size(), 0);
    std::array<std::uint32_t, oldest + 2> places{};
    for (const std::uint32_t i : ill) ++places[static_cast<int>(onsets[i]) + 1];
    std::partial_sum(places.begin(), places.end(), places.begin());
    for (const std::uint32_t i : ill) {
      const std::uint32_t place = places[static_cast<int>(onsets[i])]++;
      ids_[place] = i;
      onsets_[place] = onsets[i];
      deaths_[place] = deaths[i];
    }
  }

  std::size_t size() const { return count_; }
  double years_from_40() const { return years_from_40_; }

  /// Returns one SIMD vector of men, starting at `first`.
  HWY_INLINE Men men(std::size_t first, const KeyedDraws& draws, const Tables& tables) const {
    return {draws, tables, LoadU(words, &ids_[first]), LoadU(floats, &onsets_[first]),
            LoadU(floats, &deaths_[first])};
  }

 private:
  static constexpr std::size_t oldest = 120;

  std::vector<std::uint32_t> ids_;
  std::vector<float> onsets_, deaths_;
  std::size_t count_ = 0;
  double years_from_40_ = 0;
};

}  // namespace prostate
