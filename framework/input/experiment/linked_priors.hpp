// Priors whose numbers are other inputs.
#pragma once

#include "core/input_space.hpp"

namespace winnow {

using PlaceOfInput = std::function<Location(const std::string& name)>;

/// A link for each such input, after those that it depends on. A table of draws is no such prior.
std::vector<PriorLink> links_by_formula(const std::vector<InputRange>& inputs,
                                        const PlaceOfInput& place_of);

/// Checks these priors on draws of the inputs that they depend on, and gives each input that lacks
/// a range one that holds nearly all of its prior.
void settle_linked_ranges(std::vector<InputRange>& inputs, const PlaceOfInput& place_of);

}  // namespace winnow
