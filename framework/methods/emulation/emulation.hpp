#pragma once

#include "methods/method.hpp"

namespace winnow::emulation {

MethodEntry method_entry();

}  // namespace winnow::emulation
