#include "jobs/report.hpp"

#include "report/page/page.hpp"
#include "report/projection/analysis.hpp"

namespace winnow::jobs {
namespace {

/// What a page would be out of date without.
Json answer_in(const Store& store) {
  std::error_code ignored;
  return {
      store.analysis(),
      store.has(StoredResult::latest) ? store.facts(StoredResult::latest) : Json(),
      last_write_time(projection::page_file(store.folder()), ignored).time_since_epoch().count(),
      last_write_time(projection::decision_page_file(store.folder()), ignored)
          .time_since_epoch()
          .count()};
}

}  // namespace

std::filesystem::path report(const std::filesystem::path& folder, const Workers& workers) {
  workers.progress().begin("making the report");
  // It takes no lock, so another command may write a newer page that this one then overwrites.
  for (Store store(folder, false);;) {
    const Json shown = answer_in(store);
    write_report(Contents(store), workers, folder);
    store = Store(folder, false);
    if (answer_in(store) == shown) return folder / "report.html";
  }
}

}  // namespace winnow::jobs
