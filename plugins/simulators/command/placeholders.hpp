#pragma once

#include <map>
#include <set>
#include <string>

namespace command {

using Values = std::map<std::string, std::string>;

/// Formats a number so that it reads back exactly. Whole numbers have no point or exponent, so that
/// any language accepts them.
std::string number_text(double value);

/// Replaces each {NAME} that has a value, once. Other braces stay, for JSON, R and awk.
std::string fill(const std::string& text, const Values& values);

/// Adds to `names` the text inside each innermost pair of braces.
void find_placeholders(const std::string& text, std::set<std::string>& names);

}  // namespace command
