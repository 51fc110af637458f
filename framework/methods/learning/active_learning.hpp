#pragma once

#include "methods/method.hpp"

namespace winnow::learning {

MethodEntry method_entry();

}  // namespace winnow::learning
