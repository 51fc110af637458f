#include "numerics/optimisation/optimise.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>
#include <memory>
#include <new>
#include <stdexcept>
#include <string>

namespace winnow {
namespace {

bool is_finite_point(std::span<const double> x) {
  return std::ranges::all_of(x, [](double value) { return std::isfinite(value); });
}

/// Throws if NLopt could not search at all. Its other failures, such as a line search that is lost
/// in rounding near the optimum, are usual and leave the best point so far as the answer.
void require_search(nlopt_result status, nlopt_opt optimiser) {
  if (status == NLOPT_OUT_OF_MEMORY) throw std::bad_alloc();
  if (status != NLOPT_INVALID_ARGS) return;
  const char* cause = nlopt_get_errmsg(optimiser);
  throw std::invalid_argument(std::string("the optimiser refused its arguments: ") +
                              (cause != nullptr ? cause : "it gave no reason"));
}

struct Search {
  const Objective& objective;
  nlopt_opt optimiser;
  double tolerance;
  Minimum best;
  double scale = 0;  ///< makes the first step, which is the gradient itself, of modest length
  std::vector<double> history{};
  std::exception_ptr problem{};

  double evaluate(std::span<const double> x, std::span<double> gradient) {
    double value = objective(x, gradient);
    if (!std::isfinite(value)) {
      std::ranges::fill(gradient, 0.0);
      value = (std::isfinite(best.value) ? best.value : 0) + 1e4;
    } else if (value < best.value && is_finite_point(x)) {
      best = {{x.begin(), x.end()}, value};
    }
    if (scale == 0) {
      double steepest = 1;
      for (const double slope : gradient) steepest = std::max(steepest, std::abs(slope));
      scale = 1 / steepest;
    }
    for (double& slope : gradient) slope *= scale;
    history.push_back(best.value);
    constexpr std::size_t window = 10;
    if (history.size() > window && history[history.size() - 1 - window] - best.value < tolerance) {
      nlopt_force_stop(optimiser);
    }
    return value * scale;
  }

  static double call(unsigned count, const double* x, double* gradient, void* data) {
    auto& self = *static_cast<Search*>(data);
    try {
      if (!self.problem) return self.evaluate({x, count}, {gradient, count});
    } catch (...) {
      self.problem = std::current_exception();
    }
    nlopt_force_stop(self.optimiser);
    return 0;
  }
};

}  // namespace

Minimum minimise(const Objective& objective, std::vector<double> start,
                 const std::vector<double>& lower, const std::vector<double>& upper, int most_steps,
                 double tolerance) {
  if (lower.size() != start.size() || upper.size() != start.size())
    throw std::invalid_argument("the optimiser needs two bounds for each coordinate");
  for (std::size_t k = 0; k < start.size(); ++k) {
    if (!(lower[k] <= upper[k]))
      throw std::invalid_argument("the optimiser's bounds are not in order");
    start[k] = std::clamp(start[k], lower[k], upper[k]);
  }
  if (!is_finite_point(start)) throw std::invalid_argument("the optimiser's start is not finite");
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser(
      nlopt_create(NLOPT_LD_LBFGS, start.size()), nlopt_destroy);
  if (!optimiser) throw std::bad_alloc();
  Search search{
      objective, optimiser.get(), tolerance, {start, std::numeric_limits<double>::infinity()}};
  for (const nlopt_result status : {nlopt_set_lower_bounds(optimiser.get(), lower.data()),
                                    nlopt_set_upper_bounds(optimiser.get(), upper.data()),
                                    nlopt_set_min_objective(optimiser.get(), Search::call, &search),
                                    nlopt_set_maxeval(optimiser.get(), most_steps),
                                    nlopt_set_vector_storage(optimiser.get(), 30)})
    require_search(status, optimiser.get());
  // NLopt's own answer is not used, since after a failure it may be any point that was tried.
  double last_value = 0;
  const nlopt_result status = nlopt_optimize(optimiser.get(), start.data(), &last_value);
  if (search.problem) std::rethrow_exception(search.problem);
  require_search(status, optimiser.get());
  return search.best;
}

}  // namespace winnow
