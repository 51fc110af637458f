#include "census.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <fstream>
#include <map>
#include <span>
#include <sstream>
#include <winnow/host.hpp>

#define WINNOW_EMBED(symbol, file)                                               \
  asm(".pushsection .rodata\n.hidden " #symbol "\n.global " #symbol "\n" #symbol \
      ":\n.incbin \"" WINNOW_SEATTLE "/" file "\"\n.byte 0\n.popsection");       \
  extern "C" __attribute__((visibility("hidden"))) const char(symbol)[]

WINNOW_EMBED(seattle_tracts, "seattle-tracts.dat");
WINNOW_EMBED(seattle_flows, "seattle-wf.dat");
WINNOW_EMBED(seattle_employment, "seattle-employment.dat");

namespace influenza {
namespace {

using Row = std::span<const double>;
using Code = std::array<double, 3>;

Code code_of(Row row) { return {row[0], row[1], row[2]}; }

/// Calls `take` with the first `columns` numbers of each line. It returns a complaint, or nothing.
template <class Take>
void read_rows(const std::string& path, const char* bundled, std::size_t columns,
               const Take& take) {
  std::stringstream text;
  if (path.empty()) {
    text << bundled;
  } else if (std::ifstream file(path, std::ios::binary); !file || !(text << file.rdbuf())) {
    throw winnow::BadOption(path + ": the file is missing or empty. Check its path.");
  }
  constexpr const char* separators = ", \t\r;+\xEF\xBB\xBF";
  std::vector<double> row;
  std::string line;
  for (long number = 1; std::getline(text, line); ++number) {
    std::size_t place = line.find_first_not_of(separators);
    if (place == std::string::npos || line[place] == '#') continue;
    for (row.clear(); place != std::string::npos && row.size() < columns;) {
      const std::size_t end = std::min(line.find_first_of(separators, place), line.size());
      double value = -1;
      if (std::from_chars(&line[place], line.data() + end, value).ptr != line.data() + end ||
          !(value >= 0 && value < 1e9))
        break;
      row.push_back(value);
      place = line.find_first_not_of(separators, end);
    }
    const std::string complaint =
        row.size() == columns ? take(row)
                              : "a line must begin with " + std::to_string(columns) +
                                    " numbers that are not negative, and there is no header";
    if (!complaint.empty())
      throw winnow::BadOption(path + ":" + std::to_string(number) + ": " + complaint +
                              ". Correct it.");
  }
}

}  // namespace

std::vector<Tract> read_census(const CensusFiles& files) {
  std::vector<Tract> tracts;
  std::map<Code, std::size_t> places;
  read_rows(files.tracts, seattle_tracts, 4, [&](Row row) {
    if (row[3] < 1) return "";
    tracts.push_back({static_cast<std::size_t>(row[3]), -1});
    return places.emplace(code_of(row), places.size()).second ? "" : "this tract is listed twice";
  });
  read_rows(files.employment, seattle_employment, 5, [&](Row row) {
    const auto found = places.find(code_of(row));
    if (found == places.end()) return "";
    tracts[found->second].employment = row[4] > 0 ? row[3] / row[4] : 0;
    return row[3] <= row[4] ? "" : "more are employed than are of working age";
  });
  read_rows(files.flows, seattle_flows, 7, [&](Row row) {
    const auto home = places.find(code_of(row));
    const auto work = places.find(code_of(row.subspan(3)));
    if (home == places.end() || work == places.end() || row[6] == 0) return "";
    Tract& tract = tracts[home->second];
    tract.work_tracts.push_back(work->second);
    tract.workers_so_far.push_back(
        row[6] + (tract.workers_so_far.empty() ? 0 : tract.workers_so_far.back()));
    return "";
  });
  if (tracts.empty()) throw winnow::BadOption(files.tracts + ": no tract has residents. Add one.");
  for (const auto& [code, place] : places) {
    if (tracts[place].employment >= 0) continue;
    throw winnow::BadOption(
        "the employment file has no line for tract " + std::to_string(static_cast<long>(code[2])) +
        ". Add it, and give 'tracts', 'flows' and 'employment' for the same area.");
  }
  return tracts;
}

}  // namespace influenza
