#pragma once

#include "jobs/points.hpp"
#include "runtime/study/stored_result.hpp"

namespace winnow::jobs {

struct LikelihoodRequest {
  std::filesystem::path folder;
  PointSource points;
  std::vector<std::string> overrides{};
  std::optional<std::uint64_t> seed{};  ///< by default the fit's
  std::size_t particles = 2000;
};

struct FilteredLikelihoods {
  InputSpace space;
  NamedTable table;  ///< all inputs, `log_likelihood` and `log_likelihood_se`
};

/// The likelihood of a fit's data at each point, by particle filters on the model itself.
FilteredLikelihoods likelihood(const LikelihoodRequest& request, const Workers& workers);

}  // namespace winnow::jobs
