#include "runtime/study/older_studies.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "input/text/yaml.hpp"

namespace winnow::older_studies {

bool keeps_only_named_times(const Json& record) { return !record.value("keeps_series", false); }

std::vector<std::string> overrides_of(const Json& record) {
  std::vector<std::string> all;
  for (const std::string assignment : record.at("overrides")) {
    const std::size_t value = assignment.find('=') + 1;
    if (!record.value("merges_maps", false) &&
        parse_yaml(assignment.substr(value), "study.db").kind == Setting::map)
      all.push_back(assignment.substr(0, value));
    all.push_back(assignment);
  }
  return all;
}

bool checks_apart_from_budget(Store& store, bool begun) {
  constexpr const char* mark = "checks within the budget";
  if (!begun) store.put(mark, true);
  return !store.has(mark);
}

std::size_t points_of_check_apart(std::size_t max_runs, std::size_t replicates) {
  return std::clamp<std::size_t>(max_runs / std::max<std::size_t>(replicates, 2), 20, 200);
}

bool counts_misses_apart(const Json& test) { return !test.contains("joint_misses"); }

}  // namespace winnow::older_studies
