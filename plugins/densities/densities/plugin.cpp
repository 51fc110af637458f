#include <winnow/density.hpp>

#include "autoregressive.hpp"
#include "summaries.hpp"

namespace densities {
namespace {

using winnow::to_eigen;

/// A fit as the host calls it. Most take each value as it is, without its cell.
template <class Inner>
struct Tabled {
  Inner inner;

  winnow::Matrix log_likelihood(const winnow::DataSets& data, const winnow::Matrix& points) const {
    if constexpr (std::is_same_v<Inner, AutoregressiveFit>) {
      return winnow::to_table(inner.log_likelihood(data, to_eigen(points)));
    } else {
      return winnow::to_table(inner.log_likelihood(to_eigen(data.values), to_eigen(points)));
    }
  }
};

template <class Inner>
std::optional<Tabled<Inner>> tabled(std::optional<Inner> inner) {
  if (!inner) return std::nullopt;
  return Tabled<Inner>{std::move(*inner)};
}

struct SyntheticLikelihood : winnow::DensityModel {
  using DensityModel::DensityModel;
  static auto fit(const winnow::Examples& examples) {
    MatrixXd residuals;
    return tabled<SyntheticFit>(
        SyntheticFit(to_eigen(examples.points), to_eigen(examples.data.values), residuals));
  }
};

struct MixtureNetwork : winnow::DensityModel {
  using DensityModel::DensityModel;
  auto fit(const winnow::Examples& examples) const {
    winnow::Random random(examples.seed);
    return tabled<MixtureFit>(
        MixtureFit(to_eigen(examples.points), to_eigen(examples.data.values), host(), random));
  }
};

struct LearnedSummaries : winnow::DensityModel {
  using DensityModel::DensityModel;
  auto fit(const winnow::Examples& examples) const {
    winnow::Random random(examples.seed);
    return tabled(SummaryFit::of(to_eigen(examples.points), to_eigen(examples.data.values),
                                 to_eigen(examples.observed), host(), random));
  }
};

struct AutoregressiveNetwork : winnow::DensityModel {
  using DensityModel::DensityModel;
  auto fit(const winnow::Examples& examples) const {
    return tabled(AutoregressiveFit::of(examples, host()));
  }
};

}  // namespace
}  // namespace densities

WINNOW_PLUGINS(winnow::density<densities::SyntheticLikelihood>(
                   "synthetic_likelihood",
                   "A smooth mean, and errors from one multivariate Student t"),
               winnow::density<densities::MixtureNetwork>(
                   "mixture_network",
                   "The same mean, and errors from a mixture that changes with the inputs"),
               winnow::density<densities::LearnedSummaries>(
                   "learned_summaries",
                   "That mixture, for the estimates of the inputs that a regression gives"),
               winnow::density<densities::AutoregressiveNetwork>(
                   "autoregressive_network",
                   "Each target given those before it, for series, counts and bounds"))
