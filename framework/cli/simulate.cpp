#include <fmt/format.h>

#include <iostream>

#include "cli/commands.hpp"
#include "jobs.hpp"
#include "report/run_rows.hpp"

namespace winnow::cli {
namespace {

class PrintedRuns : public jobs::RunSink {
 public:
  PrintedRuns(Console& console, bool series) : console_(console), series_(series) {}
  void begin(const Problem& problem) override {
    rows_ = std::make_unique<RunRows>(std::cout, problem, series_, false);
  }
  void add(const Stage& part) override {
    console_.clear();
    rows_->write(part);
    if (!std::cout) throw std::runtime_error("the output could not be written");
  }

 private:
  Console& console_;
  bool series_;
  std::unique_ptr<RunRows> rows_;
};

}  // namespace

ExitStatus simulate_points(const Arguments& arguments, const Workers& workers, Console& console) {
  PrintedRuns sink(console, arguments.series);
  const jobs::SimulatedCounts counts =
      jobs::simulate({arguments.experiment_file(), std::filesystem::path(arguments.inputs),
                      arguments.replicates, arguments.keep_seeds},
                     sink, workers);
  if (counts.failed == 0) return answered;
  console.say(fmt::format("{} runs failed; the column 'message' says why.", counts.failed));
  return counts.failed == counts.runs ? failed : answered;
}

}  // namespace winnow::cli
