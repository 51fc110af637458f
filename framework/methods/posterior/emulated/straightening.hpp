#pragma once

#include "numerics/algebra/eigen.hpp"

namespace winnow::posterior {

/// A change of coordinates that flattens a thin curved ridge and keeps volumes. It takes the widest
/// direction, subtracts from the others what a polynomial in it explains, and goes on with the
/// widest that is left. Places are rows.
class Straightening {
 public:
  /// One that changes nothing.
  Straightening() = default;
  explicit Straightening(MatrixXd places);

  MatrixXd forward(MatrixXd places) const;
  MatrixXd back(MatrixXd places) const;

 private:
  /// Step k turns the coordinates from k on, and then shears those after k by the first k + 1.
  struct Shear {
    MatrixXd turn;
    VectorXd lowest, highest;  ///< beyond these the polynomial is held, since it would run wild
    MatrixXd coefficients;

    MatrixXd terms(const MatrixXd& places) const;
    void apply(MatrixXd& places, double sign) const;
  };

  std::vector<Shear> shears_;
};

}  // namespace winnow::posterior
