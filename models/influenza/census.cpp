#include "census.hpp"

#include <algorithm>
#include <array>
#include <fstream>
#include <map>
#include <span>
#include <sstream>
#include <winnow/host.hpp>
#include <winnow/platform/embedding.hpp>
#include <winnow/platform/numbers.hpp>

WINNOW_EMBED(seattle_tracts, WINNOW_SEATTLE "/seattle-tracts.dat");
WINNOW_EMBED(seattle_flows, WINNOW_SEATTLE "/seattle-wf.dat");
WINNOW_EMBED(seattle_employment, WINNOW_SEATTLE "/seattle-employment.dat");

namespace influenza {
namespace {

using Row = std::span<const double>;
using Code = std::array<double, 3>;

constexpr const char* separators =
    ", \t;+\"\xEF\xBB\xBF\xFF\xFE";  // the last five are of byte-order marks

Code code_of(Row row) { return {row[0], row[1], row[2]}; }

/// The text with plain line ends. Only digits matter, so dropping zero bytes is enough for UTF-16.
std::string plain_text(const std::string& path) {
  std::ostringstream bytes;
  if (std::ifstream file(path, std::ios::binary); !file || !(bytes << file.rdbuf()))
    throw winnow::BadOption(path + ": the file is missing or empty. Check its path.");
  std::string text;
  char last = 0;
  for (const char letter : bytes.view()) {
    if (letter == 0) continue;
    if (letter != '\n' || last != '\r') text += letter == '\r' ? '\n' : letter;
    last = letter;
  }
  return text;
}

/// The numbers of a line; none if it has anything else.
std::vector<double> numbers_of(std::string_view line) {
  std::vector<double> row;
  for (std::size_t place = 0;
       (place = line.find_first_not_of(separators, place)) != std::string::npos;) {
    const std::size_t end = std::min(line.find_first_of(separators, place), line.size());
    const auto number = winnow::platform::read_real(line.substr(place, end - place));
    if (!number) return {};
    row.push_back(*number);
    place = end;
  }
  return row;
}

/// Calls `take` with the numbers of each line: `columns` counts, and perhaps `unused` more. `take`
/// returns an error message, or an empty string.
template <class Take>
void read_rows(const std::string& path, const char* bundled, std::size_t columns,
               std::size_t unused, const Take& take) {
  std::istringstream text(path.empty() ? bundled : plain_text(path));
  std::string line;
  for (long number = 1; std::getline(text, line); ++number) {
    const std::size_t first = line.find_first_not_of(separators);
    if (first == std::string::npos || line[first] == '#') continue;
    const std::vector<double> row = numbers_of(line);
    const bool sound =
        (row.size() == columns || row.size() == columns + unused) &&
        std::ranges::all_of(Row(row).first(columns), [](double x) { return x >= 0 && x < 1e9; });
    const std::string complaint =
        sound ? take(row)
              : "a line must have " + std::to_string(columns) +
                    " numbers that are not negative, with no header or thousands marks";
    if (complaint.empty()) continue;
    std::ostringstream message;
    message << path << ':' << number << ": " << complaint << ". Correct it.";
    throw winnow::BadOption(message.str());
  }
}

}  // namespace

std::vector<Tract> read_census(const CensusFiles& files) {
  std::vector<Tract> tracts;
  std::map<Code, std::size_t> places;
  read_rows(files.tracts, seattle_tracts, 4, 2, [&](Row row) {
    if (row[3] < 1) return "";
    tracts.push_back({static_cast<std::size_t>(row[3]), -1});
    return places.emplace(code_of(row), places.size()).second ? "" : "this tract is listed twice";
  });
  read_rows(files.employment, seattle_employment, 5, 0, [&](Row row) {
    const auto found = places.find(code_of(row));
    if (found == places.end()) return "";
    tracts[found->second].employment = row[4] > 0 ? row[3] / row[4] : 0;
    return row[3] <= row[4] ? "" : "more are employed than are of working age";
  });
  read_rows(files.flows, seattle_flows, 7, 0, [&](Row row) {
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
