#pragma once

#include "runtime/decision/decision_runs.hpp"

namespace winnow::decision {

/// The value of learning each input, and each group of them: those that the file names, and each
/// vector. With no `random`, there are no standard errors.
void add_partial_information(const NamedTable& inputs, const Matrix& benefits,
                             const DecisionRuns& runs, Random* random,
                             InformationValue& information);
/// The places among `inputs` of each such group's members. It refuses a name that is not there.
ByName<std::vector<std::size_t>> groups_among(const std::vector<std::string>& inputs,
                                              const DecisionFile& file);

}  // namespace winnow::decision
