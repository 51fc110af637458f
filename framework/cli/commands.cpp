#include "cli/commands.hpp"

#include "runtime/host/installation.hpp"

namespace winnow::cli {

ExperimentFile Arguments::experiment_file() const {
  std::vector<std::string> all = overrides;
  if (seed) all.push_back("seed=" + *seed);
  const std::filesystem::path bundled = installed("share/winnow") / subject;
  std::error_code ignored;
  const bool own = !subject.starts_with("configs/") || std::filesystem::exists(subject, ignored) ||
                   !exists(bundled, ignored);
  ExperimentFile file = read_experiment_file(own ? subject : bundled.string(), all);
  if (!isolate || file["isolate"].kind == Setting::map) return file;
  all.emplace_back("isolate=true");
  return parse_experiment(file.text, file.root.where.source, file.folder, all);
}

}  // namespace winnow::cli
