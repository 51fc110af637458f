#pragma once

#include "core/input_space.hpp"
#include "input/experiment/linked_priors.hpp"
#include "input/experiment/prior_tables.hpp"
#include "numerics/statistics/normal_mixture.hpp"

namespace winnow {

/// The smooth form of a table of draws, which a sampler needs: a mixture of normals.
struct TablePrior {
  std::vector<std::string> inputs{};
  std::vector<bool> logs{};  ///< by input: whether the mixture is of its logarithm
  std::vector<MixturePart> parts{};
};

/// One for each table that has an input that is not fixed. It warns if a mixture can be told from
/// its draws.
std::vector<TablePrior> table_priors_of(const std::vector<PriorTable>& tables,
                                        const InputSpace& space, Remarks& remarks);

/// Gives the space its linked priors: those of the tables, and then those by formula.
void link_priors(InputSpace& space, const std::vector<TablePrior>& tables,
                 const PlaceOfInput& place_of);

}  // namespace winnow
