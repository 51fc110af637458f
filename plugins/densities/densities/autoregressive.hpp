// Each target given the inputs and the targets before it, as a mixture of logistic distributions.
// One network serves every time, so each run teaches it many steps. Counts and zeros get their
// exact chance, as the mass of their cell.
#pragma once

#include <optional>
#include <winnow/density.hpp>

#include "density_network.hpp"

namespace densities {

/// For each row: the log of the mixture's mass in a cell, which is given as its start and its end,
/// both less the last value, and its width. The outputs are means, log scales and log weights.
ArrayXf log_cell_masses(const ArrayXXf& cells, const ArrayXXf& outputs, ArrayXXf* slopes);

class AutoregressiveFit {
 public:
  /// Nothing if the targets are too many, or include no series, count or bound.
  static std::optional<AutoregressiveFit> of(const winnow::Examples& examples,
                                             const winnow::Host& host);

  winnow::MatrixXd log_likelihood(const winnow::DataSets& data,
                                  const winnow::MatrixXd& points) const;

 private:
  struct Steps {
    MatrixXf pasts;
    ArrayXXf cells;
  };

  explicit AutoregressiveFit(const winnow::Examples& examples);
  /// A row for each target of one set of data, in order of time.
  Steps steps_of(const winnow::DataSets& data, std::size_t row) const;

  std::vector<std::size_t> order_;
  std::vector<Index> series_;
  std::vector<float> times_, floors_, lengths_;
  Index told_apart_ = 0;
  DensityNetwork network_;
};

}  // namespace densities
