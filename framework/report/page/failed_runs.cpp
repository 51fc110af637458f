#include "report/page/failed_runs.hpp"

#include <map>

#include "methods/shared/binning.hpp"

namespace winnow::page {

Json failures_of(const StudyRecord& record) {
  const InputSpace& space = record.problem.space;
  std::array<Matrix, 2> points{Matrix(0, space.dimension()), Matrix(0, space.dimension())};
  std::map<std::string, std::size_t> messages;
  for (const Stage& stage : record.stages) {
    const Matrix units = space.unit_points_of(stage.inputs);
    for (const RunRecord& run : stage.runs) {
      if (run.status == RunStatus::failed) ++messages[run.message];
      if (run.status == RunStatus::failed) points[0].add_row(units.row(run.point));
      if (run.status == RunStatus::failed || run.status == RunStatus::ok)
        points[1].add_row(units.row(run.point));
    }
  }
  std::vector<std::pair<std::string, std::size_t>> commonest(messages.begin(), messages.end());
  std::ranges::stable_sort(commonest, std::greater(),
                           [](const auto& entry) { return entry.second; });
  commonest.resize(std::min<std::size_t>(commonest.size(), 8));
  Json failures{{"messages", Json::array()}, {"counts", Json::array()}};
  for (const auto& [text, count] : commonest)
    failures["messages"].push_back({{"text", text}, {"count", count}});
  for (std::size_t k = 0; k < space.dimension(); ++k) {
    const auto counts = [&](const Matrix& of) {
      std::vector<double> bins = histogram(space, of, k, 10);
      for (double& share : bins) share = std::round(share * static_cast<double>(of.rows()));
      return bins;
    };
    failures["counts"].push_back({{"failed", counts(points[0])}, {"all", counts(points[1])}});
  }
  return failures;
}

}  // namespace winnow::page
