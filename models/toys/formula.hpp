#pragma once

#include <span>
#include <vector>
#include <winnow/model.hpp>

namespace toys {

using Point = std::span<const double>;

struct Range {
  const char* name;
  double lower, upper;
  const char* unit = "";
};

/// y = mean(x) + noise_sd(x) × z, with z standard normal.
struct ToyFormula {
  std::vector<Range> inputs;
  double (*mean)(Point x);
  double (*noise_sd)(Point x) = nullptr;
  const char* unit = "";
};

template <const ToyFormula& formula>
class FormulaModel : public winnow::Model {
 public:
  using Model::Model;

  void declare() {
    for (const Range& range : formula.inputs)
      inputs_.push_back(input(range.name, range.lower, range.upper, {range.unit}));
    for (long left = inert_; left > 0; --left)
      inputs_.push_back(input("x" + std::to_string(inputs_.size() + 1), 0, 1));
    if (formula.noise_sd == nullptr && added_noise_ == 0) trait(WINNOW_TRAIT_DETERMINISTIC);
  }

  void run(winnow::Run& run) const {
    std::vector<double> x;
    x.reserve(inputs_.size());
    for (const Input input : inputs_) x.push_back(run[input]);
    const double own_noise = formula.noise_sd != nullptr ? formula.noise_sd(x) : 0;
    run[y_] = run.random().normal(formula.mean(x), std::hypot(own_noise, added_noise_));
  }

 private:
  double added_noise_ = option("noise", 0, "sd of normal noise to add", winnow::non_negative);
  long inert_ = integer_option("inert", 0, "inputs to add that have no effect", {0, 1000});
  std::vector<Input> inputs_;
  Output y_ = output("y", {formula.unit});
};

}  // namespace toys
