#pragma once

#include <nlohmann/json_fwd.hpp>

namespace winnow {

/// Keeps keys in the order written. Source files include <nlohmann/json.hpp>.
using Json = nlohmann::ordered_json;

}  // namespace winnow
