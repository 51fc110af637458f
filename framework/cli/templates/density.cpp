// Approximate Bayesian computation: the likelihood at a point is the share of the runs near it
// whose data were near the observations.
#include <cmath>
#include <winnow/density.hpp>

class NearbyRuns : public winnow::DensityModel {
 public:
  using DensityModel::DensityModel;

  struct Fit {
    winnow::Examples runs;
    double width;

    // A row for each set of data, and a column for each point.
    winnow::Matrix log_likelihood(const winnow::DataSets& data,
                                  const winnow::Matrix& points) const {
      const winnow::Matrix alike = nearness(data.values, runs.data.values);
      const winnow::Matrix near = nearness(points, runs.points);
      winnow::Matrix result(alike.rows(), near.rows());
      for (std::size_t i = 0; i < alike.rows(); ++i) {
        for (std::size_t j = 0; j < near.rows(); ++j) {
          double both = 1e-300;
          double all = 1e-100;
          for (std::size_t run = 0; run < near.columns(); ++run) {
            both += alike(i, run) * near(j, run);
            all += near(j, run);
          }
          result(i, j) = std::log(both / all);
        }
      }
      return result;
    }

    winnow::Matrix nearness(const winnow::Matrix& some, const winnow::Matrix& others) const {
      winnow::Matrix weights(some.rows(), others.rows());
      for (std::size_t i = 0; i < some.rows(); ++i) {
        for (std::size_t j = 0; j < others.rows(); ++j) {
          double sum = 0;
          for (std::size_t k = 0; k < some.columns(); ++k)
            sum += std::pow(some(i, k) - others(j, k), 2);
          weights(i, j) = std::exp(-sum / (2 * width * width));
        }
      }
      return weights;
    }
  };

  // Inputs and data come scaled to an sd near 1. Return std::nullopt if the examples do not suit.
  std::optional<Fit> fit(const winnow::Examples& examples) const { return Fit{examples, width_}; }

 private:
  double width_ = option("width", 0.25, "width of the kernel", winnow::positive);
};

WINNOW_PLUGINS(winnow::density<NearbyRuns>("NAME", "A kernel estimate from nearby runs"))
