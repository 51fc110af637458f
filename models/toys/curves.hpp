// Toys with one input, x, and one output, y.
#pragma once

#include <cmath>
#include <numbers>
#include <winnow/model.hpp>

namespace toys {

using std::numbers::pi;

/// The running example of Andrianakis et al. (2015).
class Sine : public winnow::Model {
 public:
  using Model::Model;
  void declare() const { trait(WINNOW_TRAIT_DETERMINISTIC); }
  void run(winnow::Run& run) const { run[y_] = std::sin(0.04 * pi * run[x_]); }

 private:
  Input x_ = input("x", 0, 50);
  Output y_ = output("y", {"", "sin(0.04 pi x)"});
};

}  // namespace toys
