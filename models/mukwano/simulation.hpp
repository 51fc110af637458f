#pragma once

#include <winnow/random.hpp>

#include "census.hpp"
#include "parameters.hpp"

namespace mukwano {

/// One exact run in continuous time, from `first_year` to the end of `survey_year`.
Census simulate(const Constants& constants, const Parameters& parameters, winnow::Random& random);

}  // namespace mukwano
