#include "runtime/study/stored_audits.hpp"

#include "runtime/study/model_audit.hpp"

namespace winnow {
namespace {

constexpr const char* data_audit_key = "audit of the data";
constexpr const char* model_audit_key = "audit of the model";

std::string warning_under(const char* key, const Store& store) {
  return store.has(key) ? store.facts(key).get<std::string>() : "";
}

}  // namespace

void audit_data_once(Study& study) {
  const Stage* data = study.find("data");
  if (study.experiment().audits() && data != nullptr && !study.store().has(data_audit_key)) {
    const std::string warning = audit_data(study.experiment(), *data);
    study.store().put(data_audit_key, warning);
    if (!warning.empty()) study.progress().say("note: " + warning);
  }
}

void audit_model_once(Study& study) {
  if (study.experiment().audits() && !study.store().has(model_audit_key))
    study.store().put(model_audit_key, audit_seeds(study.experiment(), study.stages()));
}

std::vector<std::string> audit_doubts(const Store& store) {
  if (warning_under(data_audit_key, store).empty()) return {};
  return {"the runs of 'data' disagree with the simulator's own"};
}

std::vector<std::string> audit_warnings(const Store& store) {
  std::vector<std::string> warnings;
  for (const char* key : {data_audit_key, model_audit_key}) {
    if (std::string warning = warning_under(key, store); !warning.empty())
      warnings.push_back(std::move(warning));
  }
  return warnings;
}

}  // namespace winnow
