#pragma once

#include <nlohmann/json.hpp>
#include <winnow/acquisition.hpp>

#include "runtime/store/store.hpp"

namespace winnow::active_learning {

/// How sure an emulator is of one output, in its own units. NaN if it could not be fitted.
struct OutputUncertainty {
  double largest_se, rms_se;
  double se_threshold, range_threshold;
  double largest_range = 0;  ///< 0 unless the acquisition measures it
};

/// One fit to the runs so far, and the runs that it asks for.
struct Round {
  std::size_t runs = 0;
  std::vector<OutputUncertainty> outputs{};
  Proposal next{};
  Prediction expected{};  ///< at the next points, in own units
  std::string acquisition_state{};

  static std::string key(std::size_t number) { return "round " + std::to_string(number); }
  void save(Store& store, std::size_t number) const;
  static Round load(const Store& store, std::size_t number);
};

}  // namespace winnow::active_learning
