// What an experiment sets that will never reach its program.
#pragma once

#include <string>
#include <vector>

#include "invocation.hpp"

namespace command {

/// Returns a note's name for each constant, input or option that the program does not get. Any of
/// them may change the answer.
std::vector<std::string> unused_settings(const Invocation& invocation, const Values& constants,
                                         const std::vector<std::string>& inputs,
                                         const std::string& seed_name);

/// Says that an input never reaches the program, in a clause that may follow other words.
std::string unreached_input(const std::string& name);

}  // namespace command
