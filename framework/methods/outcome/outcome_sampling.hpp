#pragma once

#include "methods/method.hpp"

namespace winnow::outcome {

MethodEntry method_entry();

}  // namespace winnow::outcome
