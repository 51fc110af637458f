#include <iostream>

#include "cli/commands.hpp"
#include "cli/layout.hpp"
#include "jobs.hpp"

namespace winnow::cli {

ExitStatus run_study(const Arguments& arguments, const Workers& workers, Console& console) {
  namespace fs = std::filesystem;
  const fs::path folder = arguments.out.empty() ? "results" / fs::path(arguments.subject).stem()
                                                : fs::path(arguments.out);
  const jobs::StudyOutcome outcome = jobs::run({arguments.experiment_file(), folder}, workers);
  console.clear();
  if (!outcome.report_problem.empty())
    std::cerr << "warning: the report is incomplete: " << printable(outcome.report_problem) << '\n';
  if (!arguments.quiet) {
    const Answer& answer = outcome.answer;
    std::cout << '\n';
    if (!answer.table.empty()) std::cout << aligned(answer.table) << '\n';
    for (const std::string& finding : answer.findings) std::cout << wrapped(finding);
    for (const std::string& worry : answer.worries) std::cout << wrapped("Note: " + worry);
    std::cout << "\nResults are in " << printable(folder.string()) << ":\n"
              << wrapped(listed(outcome.files) + ".");
  }
  return outcome.state == StudyState::waiting ? waiting : answered;
}

ExitStatus remake_report(const Arguments& arguments, const Workers& workers, Console& console) {
  const std::filesystem::path page = jobs::report(arguments.subject, workers);
  console.clear();
  if (!arguments.quiet) std::cout << printable(page.string()) << '\n';
  return answered;
}

}  // namespace winnow::cli
