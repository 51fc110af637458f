#include "cli/commands.hpp"

#include <iostream>
#include "jobs.hpp"
#include "runtime/host/installation.hpp"

namespace winnow::cli {

std::filesystem::path own_or_bundled(const std::string& name) {
  const std::filesystem::path bundled = installed("share/winnow") / name;
  std::error_code ignored;
  const bool own = !name.starts_with("configs/") || std::filesystem::exists(name, ignored) ||
                   !exists(bundled, ignored);
  return own ? std::filesystem::path(name) : bundled;
}

bool Arguments::names_study() const {
  std::error_code ignored;
  return exists(std::filesystem::path(subject) / "study.db", ignored);
}

ExperimentFile Arguments::experiment_file() const {
  std::vector<std::string> all = overrides;
  if (seed) all.push_back("seed=" + *seed);
  ExperimentFile file = subject == "-"  ? read_arguments(std::cin, all)
                        : names_study() ? jobs::stored_experiment(subject, all)
                                        : read_experiment_file(own_or_bundled(subject), all);
  if (!isolate || file["isolate"].kind == Setting::map) return file;
  return file.with_overrides({"isolate=true"});
}

}  // namespace winnow::cli
