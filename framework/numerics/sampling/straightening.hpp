#pragma once

#include <winnow/host.hpp>

#include "numerics/algebra/eigen.hpp"

namespace winnow {

/// A change of coordinates that flattens thin curved ridges and keeps volumes. It first subtracts
/// from each coordinate what a curve in one other explains. It then takes the widest direction,
/// subtracts from the rest what a polynomial in it explains, and goes on with the widest that is
/// left. Places are rows.
class Straightening {
 public:
  /// One that changes nothing.
  Straightening() = default;
  Straightening(MatrixXd places, const Host& host);

  MatrixXd forward(MatrixXd places) const;
  MatrixXd back(MatrixXd places) const;

 private:
  /// Adds a polynomial in some coordinates to others, after turning the last few.
  struct Shear {
    std::vector<Index> from, to;
    MatrixXd turn{};
    VectorXd lowest{}, highest{};  ///< beyond these the polynomial is held, since it would run wild
    MatrixXd coefficients{};

    MatrixXd terms(const MatrixXd& places) const;
    /// Sets the bounds, and returns the terms.
    MatrixXd span(const MatrixXd& places);
    void apply(MatrixXd& places, double sign) const;
  };
  void shear_pairs(MatrixXd& places, const Host& host);
  /// Returns the log of the volume that is left.
  double shear_widest(MatrixXd& places);

  std::vector<Shear> shears_;
};

}  // namespace winnow
