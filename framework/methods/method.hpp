#pragma once

#include <memory>
#include <span>

#include "methods/result.hpp"
#include "runtime/stored_study.hpp"
#include "runtime/study.hpp"

namespace winnow {

/// A method with its settings read and checked, and its plugins loaded. Making one costs no run.
class Method {
 public:
  virtual ~Method() = default;

  /// The settings that decide the analysis. Limits that a study may go on past are left out.
  virtual Json identity() const = 0;
  /// The most runs that it will make, checks included; with scenarios, the most sets of them.
  virtual std::size_t most_runs() const = 0;
  virtual Result run(Study& study) const = 0;

  /// Runs it until it has an answer or must wait for outside runs, and stores that.
  void advance(Study& study) const;
};

struct MethodEntry {
  const char* name;
  const char* summary;
  /// Declares the method's options, for the help.
  void (*declare)(Options& options);
  std::unique_ptr<Method> (*make)(const Experiment& experiment, Options options);
  /// Predictions at points of the unit cube. Null if the method keeps no emulator.
  NamedTable (*predict)(const StoredStudy& study, const Matrix& points);
};

template <class Kind>
std::unique_ptr<Method> make_from_options(const Experiment& experiment, Options options) {
  return std::make_unique<Kind>(experiment, std::move(options));
}

std::span<const MethodEntry> all_methods();
const MethodEntry& find_method(const std::string& name, const Location& where = {});

/// The method that an experiment asks for.
std::unique_ptr<Method> make_method(const Experiment& experiment);

}  // namespace winnow
