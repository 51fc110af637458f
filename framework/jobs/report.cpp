#include "jobs/report.hpp"

#include "report/page/page.hpp"

namespace winnow::jobs {

std::filesystem::path report(const std::filesystem::path& folder, const Workers& workers) {
  const Contents contents{Store(folder, false)};
  workers.progress().begin("making the report");
  write_report(contents, workers, folder);
  return folder / "report.html";
}

}  // namespace winnow::jobs
