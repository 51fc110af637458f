#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>
#include <winnow/matrix.hpp>

#include "core/errors.hpp"
#include "core/prior.hpp"

namespace winnow {

/// A prior that depends on other inputs, as it was stated.
struct LinkedPrior {
  Prior::Kind kind = Prior::normal;
  /// Formulas for `first`, `second`, `third`, `lower` and `upper`. One that is empty is not used.
  std::array<std::string, 5> numbers{};
};

struct InputRange {
  std::string name;
  std::string unit{};
  std::string meaning{};
  double lower = 0;
  double upper = 1;
  bool log = false;
  bool integer = false;
  Prior prior{};
  /// If set, [0, 1] is the prior's cumulative probability rather than the position in the range.
  bool by_prior = false;

  /// If it takes only listed values: those, in rising order. They divide [0, 1] equally.
  std::vector<double> values{};

  std::vector<std::string> labels{};  ///< if its choices are words; their values are 0, 1, ...
  /// It belongs to the observation model, and the model never sees it.
  bool of_observations = false;
  /// It is a share, a delay or the like, and so changes reported series.
  bool of_reporting = false;

  /// If it is false, the input keeps its prior, whatever the data.
  bool calibrated = true;
  /// With this, `prior` is flat, so that emulators see the input's own value.
  std::optional<LinkedPrior> linked{};

  /// Whether it has a prior other than a flat one over its range.
  bool has_prior() const { return prior.kind != Prior::flat || linked; }
  /// Whether no output depends on it, since it sets only the observations' scatter.
  bool is_only_scatter() const { return of_observations && !of_reporting; }

  bool fixed() const { return lower == upper; }
  /// The word for a value; null if its values are numbers.
  const std::string* label(double value) const {
    const bool known = value >= 0 && value < static_cast<double>(labels.size());
    return known ? &labels[static_cast<std::size_t>(value)] : nullptr;
  }
  /// How many values it has; 0 if it is continuous.
  std::size_t levels() const {
    return integer ? static_cast<std::size_t>(upper - lower) + 1 : values.size();
  }

  /// These two convert between the user's units and [0, 1]. For an integer input, each whole value
  /// covers the interval within 0.5 of it.
  double to_unit(double value) const;
  double from_unit(double position) const;

  /// Sets the prior, truncated to the input's range.
  void set_prior(Prior uncut);
};

struct Constraint {
  std::string text;
  /// Given rows of all inputs, adds to each row's total the amount by which it breaks the
  /// constraint.
  std::function<void(const Matrix& inputs, std::span<double> totals)> add_violation;
  /// For a linear constraint, a row (a, b) for each of its inequalities a · inputs <= b; else
  /// empty.
  Matrix half_spaces{};
  std::vector<double> equation{};  ///< (a, b) if it is just a · inputs == b
  Location where{};
};

/// A correlation between two normal priors, or between the logarithms of log-normal ones.
struct PriorCorrelation {
  std::string one, other;
  double value = 0;
  Location where{};
};

/// The prior of one input, given those that it depends on.
struct PriorLink {
  std::size_t input;  ///< among all
  /// It takes a row of all inputs.
  std::function<Prior(std::span<const double>)> given;
  std::vector<std::size_t> parents{};  ///< the inputs that it reads
};

/// The inputs of a study. A "point" holds only those that vary, in the user's units or in the unit
/// cube; "all inputs" include the fixed ones, and those that an equation settles.
class InputSpace {
 public:
  InputSpace() = default;
  explicit InputSpace(std::vector<InputRange> all, std::vector<Constraint> constraints = {});

  const std::vector<InputRange>& all() const { return all_; }
  const std::vector<InputRange>& varied() const { return varied_; }
  const std::vector<Constraint>& constraints() const { return constraints_; }
  /// Whether input k of all is neither fixed nor settled by an equation.
  bool varies(std::size_t k) const { return !all_[k].fixed() && formulas_[k].empty(); }
  std::size_t dimension() const { return varied_.size(); }

  Matrix to_unit(const Matrix& points) const;
  Matrix from_unit(const Matrix& unit_points) const;
  /// Moves each integer coordinate of a unit point to the exact place of its value.
  void snap(std::span<double> unit_point) const;

  bool has_priors() const;
  /// Sets the priors' correlations. Throws if no multivariate normal distribution has them.
  void correlate(std::vector<PriorCorrelation> correlations);
  const std::vector<PriorCorrelation>& correlations() const { return correlations_; }
  /// The varied inputs that are correlated, and the lower Cholesky factor of their correlations.
  const std::vector<std::size_t>& correlated() const { return correlated_; }
  const Matrix& correlation_factor() const { return correlation_factor_; }

  /// Sets the linked priors. Each comes after those that it depends on.
  void link(std::vector<PriorLink> links) { links_ = std::move(links); }
  const std::vector<PriorLink>& links() const { return links_; }
  bool has_independent_priors() const { return correlated_.empty() && links_.empty(); }
  /// The place among all inputs of the one with this name; their number if there is none.
  std::size_t place_of(const std::string& name) const;
  /// The place among the varied inputs of input k of all.
  std::size_t axis_of(std::size_t k) const;

  /// Returns the same inputs, mapped to a cube on which their priors are uniform.
  InputSpace by_prior() const;
  /// Converts points of the cube of `by_prior()` to points of this space's cube.
  Matrix from_prior_shares(const Matrix& shares) const;
  /// The log density of the priors on this cube, up to a constant and ignoring the constraints.
  double log_prior(std::span<const double> unit_point) const;

  Matrix with_fixed(const Matrix& points) const;
  Matrix without_fixed(const Matrix& all_inputs) const;
  /// Points of the unit cube as rows of all inputs.
  Matrix inputs_at(const Matrix& unit_points) const { return with_fixed(from_unit(unit_points)); }
  /// Rows of all inputs as points of the unit cube.
  Matrix unit_points_of(const Matrix& all_inputs) const {
    return to_unit(without_fixed(all_inputs));
  }

  /// Per unit point: 0 if it meets the constraints, else how far it is from doing so.
  std::vector<double> violation(const Matrix& unit_points) const;
  /// The constraints as rows (a, b) of a · u <= b, with u linear from 0 to 1 over each varied
  /// input's range. None unless all are linear.
  Matrix half_spaces() const;

 private:
  /// Makes one input of the equation follow from the others.
  void solve(const Constraint& constraint);
  /// A row (a, b) of a · inputs = b or <= b, with each settled input replaced by its formula.
  std::vector<double> substituted(std::span<const double> row) const;

  std::vector<InputRange> all_;
  /// Per input: (a, b) if an equation sets it to a · inputs − b, else empty. No formula refers to
  /// another such input.
  std::vector<std::vector<double>> formulas_;
  std::vector<InputRange> varied_;
  std::vector<Constraint> constraints_;
  std::vector<PriorCorrelation> correlations_;
  std::vector<std::size_t> correlated_;
  Matrix correlation_factor_;
  std::vector<PriorLink> links_;
};

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Named& item : items) names.push_back(item.name);
  return names;
}

}  // namespace winnow
