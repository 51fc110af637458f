#include <chrono>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/layout.hpp"
#include "methods/method.hpp"
#include "report/answer.hpp"
#include "report/result_files.hpp"

namespace winnow::cli {

ExitStatus run_study(const Arguments& arguments, const Workers& workers, Console& console) {
  namespace fs = std::filesystem;
  const auto start = std::chrono::steady_clock::now();
  Experiment experiment(arguments.experiment_file(), workers);
  const std::unique_ptr<Method> method = make_method(experiment);
  const fs::path folder = arguments.out.empty() ? "results" / fs::path(arguments.subject).stem()
                                                : fs::path(arguments.out);
  Study study(experiment, folder, method->identity());
  const auto record_time = [&] {
    study.store().add_seconds(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  };
  try {
    method->advance(study);
  } catch (const Cancelled&) {
    record_time();
    throw;
  }
  record_time();
  const WrittenResults written = write_result_files(study.store(), folder);

  console.clear();
  const Answer answer = answer_of(written.summary);
  if (!arguments.quiet) {
    std::cout << '\n';
    if (!answer.table.empty()) std::cout << aligned(answer.table) << '\n';
    for (const std::string& finding : answer.findings) std::cout << wrapped(finding);
    for (const std::string& worry : answer.worries) std::cout << wrapped("Note: " + worry);
    std::cout << "\nResults are in " << printable(folder.string()) << ":\n"
              << wrapped(listed(written.files) + ".");
  }
  return written.summary.at("status") == "waiting" ? waiting : answered;
}

}  // namespace winnow::cli
