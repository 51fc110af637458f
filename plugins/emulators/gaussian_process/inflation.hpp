#pragma once

#include "likelihood.hpp"
#include "process.hpp"

namespace winnow::gp {

/// The factor by which a process's variances must grow to cover cross-validation's errors.
///
/// Leave-one-out flatters a process whose hyperparameters were tuned on the same runs, the more so
/// the fewer runs there are to each. So small designs are refitted for each fold.
double covering_inflation(const FittedProcess& process, Freedom freedom, std::uint64_t seed,
                          const Host& host);

}  // namespace winnow::gp
