// The audits of model_audit.hpp, each made once in an analysis and kept with it.
#pragma once

#include "runtime/study/study.hpp"

namespace winnow {

/// The first comes before the method runs, and the second after.
void audit_data_once(Study& study);
void audit_model_once(Study& study);

/// The sentences that the audits of a store's latest analysis left.
std::vector<std::string> audit_warnings(const Store& store);
/// The reasons that they give to doubt any fit, as phrases.
std::vector<std::string> audit_doubts(const Store& store);

}  // namespace winnow
