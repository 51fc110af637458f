#include "core/limits.hpp"

#include "core/errors.hpp"

namespace winnow {

void require_storable(std::size_t points, std::size_t inputs, double runs) {
  if (static_cast<double>(points) * static_cast<double>(inputs) + 2 * runs <= limits::plan_values)
    return;
  throw InputError(std::to_string(points) + " points of " + std::to_string(inputs) +
                   " inputs, in " + std::to_string(static_cast<std::size_t>(runs)) +
                   " runs, are over the limit of what is stored at once: points × inputs + 2 × "
                   "runs of 100 million. Use fewer points or replicates, or fix some inputs.");
}

}  // namespace winnow
