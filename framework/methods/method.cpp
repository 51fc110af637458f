#include "methods/method.hpp"

#include <array>

#include "methods/design_method.hpp"
#include "methods/emulation/emulation.hpp"
#include "methods/learning/active_learning.hpp"
#include "methods/matching/history_matching.hpp"
#include "methods/outcome/outcome_sampling.hpp"

namespace winnow {

void Method::advance(Study& study) const {
  try {
    run(study).save(study.store());
  } catch (const Waiting&) {
    Result::nothing_yet().save(study.store());
  }
}

std::span<const MethodEntry> all_methods() {
  static const std::array methods{matching::method_entry(), emulation::method_entry(),
                                  learning::method_entry(), outcome::method_entry(),
                                  design_method_entry()};
  return methods;
}

const MethodEntry& find_method(const std::string& name, const Location& where) {
  std::vector<std::string> names;
  for (const MethodEntry& method : all_methods()) {
    if (name == method.name) return method;
    names.emplace_back(method.name);
  }
  throw InputError(
      where, name.empty() ? "the experiment needs a 'method:'. Choose from " + listed(names) + "."
                          : unknown_name("method", name, names));
}

std::unique_ptr<Method> make_method(const Experiment& experiment) {
  const Setting& setting = experiment.file()["method"];
  if (!setting) find_method("", experiment.file().where("method"));
  Options options = experiment.options(setting, "method");
  const MethodEntry& method = find_method(options.name(), options.where());
  if (experiment.problem().space.dimension() == 0) {
    throw InputError(experiment.file().where("inputs"),
                     "no input is left to vary. Give one a range, or use 'winnow simulate' for "
                     "runs at fixed inputs.");
  }
  if (experiment.problem().outputs.empty() && method.predict != nullptr) {
    throw InputError(experiment.file().where("outputs"),
                     "the experiment names no output. Add 'outputs: [NAME, ...]', or 'targets:'.");
  }
  return method.make(experiment, std::move(options));
}

}  // namespace winnow
