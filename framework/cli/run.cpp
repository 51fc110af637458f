#include <chrono>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/layout.hpp"
#include "methods/method.hpp"
#include "report/answer.hpp"
#include "report/page/page.hpp"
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
  const Contents contents(study.store());
  std::vector<std::string> files = write_result_files(contents, folder);
  console.begin("making the report", 0);
  try {
    write_report(contents, workers, folder);
    files.insert(files.begin(), "report.html");
  } catch (const std::runtime_error& problem) {
    std::cerr << "warning: the report is incomplete: " << printable(problem.what()) << '\n';
  }

  console.clear();
  const Answer answer = answer_of(contents.summary);
  if (!arguments.quiet) {
    std::cout << '\n';
    if (!answer.table.empty()) std::cout << aligned(answer.table) << '\n';
    for (const std::string& finding : answer.findings) std::cout << wrapped(finding);
    for (const std::string& worry : answer.worries) std::cout << wrapped("Note: " + worry);
    std::cout << "\nResults are in " << printable(folder.string()) << ":\n"
              << wrapped(listed(files) + ".");
  }
  return contents.summary.at("status") == "waiting" ? waiting : answered;
}

ExitStatus remake_report(const Arguments& arguments, const Workers& workers, Console& console) {
  const std::filesystem::path folder = arguments.subject;
  const Contents contents{Store(folder, false)};
  console.begin("making the report", 0);
  write_report(contents, workers, folder);
  console.clear();
  if (!arguments.quiet) std::cout << printable((folder / "report.html").string()) << '\n';
  return answered;
}

}  // namespace winnow::cli
