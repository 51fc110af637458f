#pragma once

#include <string>
#include <vector>

namespace influenza {

struct Tract {
  std::size_t residents = 0;
  double employment = 0;  ///< share of those of working age
  /// The tracts where its residents work, and the cumulative number of workers over those tracts.
  std::vector<std::size_t> work_tracts{};
  std::vector<double> workers_so_far{};
};

/// Paths of files in FluTE's format. An empty one stands for Seattle's.
struct CensusFiles {
  std::string tracts, flows, employment;
};

std::vector<Tract> read_census(const CensusFiles& files);

}  // namespace influenza
