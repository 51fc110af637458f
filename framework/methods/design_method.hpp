#pragma once

#include "methods/method.hpp"

namespace winnow {

MethodEntry design_method_entry();

}  // namespace winnow
