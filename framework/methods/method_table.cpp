#include <array>

#include "methods/method.hpp"

// A line for each folder. Its namespace has the same name, and defines `method_entry`.
// clang-format off
#define WINNOW_METHODS(METHOD) \
  METHOD(history_matching)     \
  METHOD(posterior)            \
  METHOD(emulation)            \
  METHOD(active_learning)      \
  METHOD(outcome_sampling)     \
  METHOD(design)               \
  METHOD(prior)
// clang-format on

#define WINNOW_DECLARE(name)  \
  namespace name {            \
  MethodEntry method_entry(); \
  }
#define WINNOW_ENTRY(name) name::method_entry(),

namespace winnow {

WINNOW_METHODS(WINNOW_DECLARE)

std::span<const MethodEntry> all_methods() {
  static const std::array methods{WINNOW_METHODS(WINNOW_ENTRY)};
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

std::optional<ModelFit> load_model_fit(const StudyRecord& record) {
  return record.method.fit != nullptr && record.result ? record.method.fit(record) : std::nullopt;
}

std::unique_ptr<Method> make_method(const Experiment& experiment) {
  const Setting& setting = experiment.file()["method"];
  if (!setting) find_method("", experiment.file().where("method"));
  Options options = experiment.options(setting, "method");
  const MethodEntry& method = find_method(options.name(), options.where());
  if (experiment.problem().space.dimension() == 0 && options.name() != prior_method) {
    throw InputError(experiment.file().where("inputs"),
                     "no input is left to vary. Give one a range, or use 'winnow simulate' for "
                     "runs at fixed inputs.");
  }
  if (experiment.problem().outputs.empty() && method.predict != nullptr) {
    throw InputError(experiment.file().where("outputs"),
                     "the experiment names no output. Add 'outputs: [NAME, ...]', or 'targets:'.");
  }
  if (const auto& pairs = experiment.problem().space.correlations();
      !pairs.empty() && method.fit == nullptr) {
    throw InputError(pairs[0].where,
                     std::string(method.name) +
                         " takes the inputs to be independent. Remove 'prior_correlations'.");
  }
  if (const InputSpace& space = experiment.problem().space;
      !space.links().empty() && method.fit == nullptr) {
    const std::string& name = space.all()[space.links()[0].input].name;
    throw InputError(experiment.file()["inputs"][name].where,
                     std::string(method.name) + " takes the inputs to be independent. Give '" +
                         name + "' a distribution with plain numbers.");
  }
  return method.make(experiment, std::move(options));
}

}  // namespace winnow
