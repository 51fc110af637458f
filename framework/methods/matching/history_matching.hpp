#pragma once

#include "methods/method.hpp"

namespace winnow::matching {

MethodEntry method_entry();

}  // namespace winnow::matching
