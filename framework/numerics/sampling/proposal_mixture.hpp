#pragma once

#include <winnow/matrix.hpp>
#include <winnow/random.hpp>

#include "numerics/sampling/straightening.hpp"

namespace winnow {

/// The log density of independent standard normals.
double log_standard_normal(std::span<const double> place);

/// A mixture of normals, from which a sampler proposes moves. Each normal has wider
/// copies of little weight, so that no point is trapped in a tail.
class ProposalMixture {
 public:
  /// Fitted to distinct places by straightening them, and then halving them again and again, for as
  /// long as the halves are thinner than the whole. The pieces follow a curved ridge. Empty if the
  /// places are too few.
  static ProposalMixture along(const Matrix& places, Random& random, const Host& host = {});

  void add_normal(std::span<const double> mean, MatrixXd precision, double weight);

  bool empty() const { return normals_.empty(); }
  std::vector<double> log_densities(const Matrix& places) const;
  /// Moves each place in a way that leaves the mixture unchanged, and returns its log density
  /// before. A step of 1 is a new draw. A smaller one is a Crank-Nicolson step within one of the
  /// normals that the place could have come from.
  std::vector<double> move(Matrix& places, double step, Random& random) const;

 private:
  struct Piece {
    VectorXd mean;
    MatrixXd whitener, colourer;  ///< each other's inverse
    double weight, log_height;
  };
  void add(VectorXd mean, MatrixXd whitener, MatrixXd colourer, double weight);
  void add_halves(const MatrixXd& places, double weight, Random& random, const Host& host);
  /// A row for each copy of each normal, and a column for each place.
  Eigen::ArrayXXd log_terms(const MatrixXd& straightened) const;

  Straightening straightening_;
  std::vector<Piece> normals_;
};

}  // namespace winnow
