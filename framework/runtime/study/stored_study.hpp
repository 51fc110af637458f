#pragma once

#include <filesystem>

#include "runtime/host/emulator.hpp"
#include "runtime/store/store.hpp"
#include "runtime/study/problem.hpp"

namespace winnow {

/// A study opened from its folder alone, with neither its experiment file nor its simulator.
class StoredStudy {
 public:
  StoredStudy(Store store, const Workers& workers);
  StoredStudy(const std::filesystem::path& folder, const Workers& workers)
      : StoredStudy(Store(folder, false), workers) {}

  const Store& store() const { return store_; }
  const Problem& problem() const { return problem_; }
  const std::string& method() const { return method_; }
  Host host() const { return workers_.host(); }

  /// `emulator` is what `Options::changed` gave for the plugin that saved these bytes. If `outputs`
  /// is 0, the fit is taken to cover all of the emulated outputs.
  Fit load_fit(const Json& emulator, const std::string& bytes, std::size_t outputs = 0) const;

 private:
  const Workers& workers_;
  Store store_;
  Problem problem_;
  std::string method_;
  std::filesystem::path experiment_folder_;
  Catalog catalog_{{}};
};

}  // namespace winnow
