#include "core/input_space.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace winnow {
namespace {

std::pair<double, double> stretched_ends(const InputRange& range) {
  const double margin = range.integer ? 0.5 : 0;
  const double lower = range.lower - margin;
  const double upper = range.upper + margin;
  return range.log ? std::pair(std::log(lower), std::log(upper)) : std::pair(lower, upper);
}

}  // namespace

void InputRange::set_prior(Prior uncut) {
  const double margin = integer ? 0.5 : 0;
  prior = std::move(uncut);
  prior.lower = lower - margin;
  prior.upper = upper + margin;
}

double InputRange::to_unit(double value) const {
  if (values.size() > 1) {
    const auto above = std::upper_bound(values.begin() + 1, values.end() - 1, value);
    const double between = (value - above[-1]) / (above[0] - above[-1]);
    return (static_cast<double>(above - values.begin()) - 0.5 + between) /
           static_cast<double>(values.size());
  }
  if (by_prior) {
    const double margin = integer ? 0.5 : 0;
    return (prior.share_below(value - margin) + prior.share_below(value + margin)) / 2;
  }
  const auto [start, end] = stretched_ends(*this);
  // A value at or below 0 is simply far outside a logarithmic range.
  return ((log ? std::log(std::max(value, lower * 1e-12)) : value) - start) / (end - start);
}

double InputRange::from_unit(double position) const {
  const auto [start, end] = stretched_ends(*this);
  if (position <= 0) return lower;
  if (position >= 1) return upper;
  if (values.size() > 1)
    return values[static_cast<std::size_t>(std::fmax(position, 0) *
                                           static_cast<double>(values.size()))];
  const double between = start + position * (end - start);
  const double value = by_prior ? prior.quantile(position) : log ? std::exp(between) : between;
  return std::clamp(integer ? std::round(value) + 0.0 : value, lower, upper);
}

InputSpace::InputSpace(std::vector<InputRange> all, std::vector<Constraint> constraints)
    : all_(std::move(all)), formulas_(all_.size()), constraints_(std::move(constraints)) {
  for (const Constraint& constraint : constraints_) {
    if (!constraint.equation.empty()) solve(constraint);
  }
  for (std::size_t k = 0; k < all_.size(); ++k) {
    if (varies(k)) varied_.push_back(all_[k]);
  }
}

std::vector<double> InputSpace::substituted(std::span<const double> row) const {
  std::vector<double> result(row.begin(), row.end());
  for (std::size_t k = 0; k < all_.size(); ++k) {
    if (formulas_[k].empty()) continue;
    const double weight = std::exchange(result[k], 0);
    for (std::size_t j = 0; j < result.size(); ++j) {
      const double term = weight * formulas_[k][j];
      result[j] = std::abs(result[j] + term) > 1e-12 * std::abs(term) ? result[j] + term : 0;
    }
  }
  return result;
}

void InputSpace::solve(const Constraint& constraint) {
  std::vector<double> row = substituted(constraint.equation);
  // Solve for the last eligible input, preferring a continuous one, and then one on a linear scale.
  std::size_t chosen = all_.size();
  const auto merit = [&](std::size_t k) { return all_[k].levels() > 0 ? 0 : all_[k].log ? 1 : 2; };
  for (std::size_t k = 0; k < all_.size(); ++k) {
    const bool may = row[k] != 0 && varies(k) && all_[k].values.empty() && !all_[k].has_prior();
    if (may && (chosen == all_.size() || merit(k) >= merit(chosen))) chosen = k;
  }
  if (chosen == all_.size()) {
    throw InputError(
        constraint.where,
        "the equation '" + constraint.text +
            "' needs one input to follow from the others: one with a "
            "range, no prior and no other equation. Give it one, or remove the equation.");
  }
  const double weight = -std::exchange(row[chosen], 0);
  for (double& term : row) term /= weight;
  formulas_[chosen] = row;
  for (std::vector<double>& formula : formulas_) {
    if (!formula.empty()) formula = substituted(formula);
  }
}

Matrix InputSpace::to_unit(const Matrix& points) const {
  Matrix result(points.rows(), dimension());
  for (std::size_t i = 0; i < points.rows(); ++i) {
    for (std::size_t k = 0; k < dimension(); ++k) result(i, k) = varied_[k].to_unit(points(i, k));
  }
  return result;
}

Matrix InputSpace::from_unit(const Matrix& unit_points) const {
  Matrix result(unit_points.rows(), dimension());
  for (std::size_t i = 0; i < result.rows(); ++i) {
    for (std::size_t k = 0; k < dimension(); ++k) {
      result(i, k) = varied_[k].from_unit(unit_points(i, k));
    }
  }
  return result;
}

void InputSpace::snap(std::span<double> unit_point) const {
  for (std::size_t k = 0; k < dimension(); ++k) {
    if (varied_[k].levels() > 0)
      unit_point[k] = varied_[k].to_unit(varied_[k].from_unit(unit_point[k]));
  }
}

bool InputSpace::has_priors() const { return std::ranges::any_of(varied_, &InputRange::has_prior); }

std::size_t InputSpace::place_of(const std::string& name) const {
  return std::ranges::find(all_, name, &InputRange::name) - all_.begin();
}

std::size_t InputSpace::axis_of(std::size_t k) const {
  std::size_t axis = 0;
  for (std::size_t before = 0; before < k; ++before) axis += varies(before) ? 1 : 0;
  return axis;
}

InputSpace InputSpace::by_prior() const {
  std::vector<InputRange> inputs = all_;
  for (InputRange& input : inputs) input.by_prior = input.prior.kind != Prior::flat;
  return InputSpace(std::move(inputs), constraints_);
}

Matrix InputSpace::from_prior_shares(const Matrix& shares) const {
  Matrix points = shares;
  for (std::size_t k = 0; k < dimension(); ++k) {
    if (varied_[k].prior.kind == Prior::flat) continue;
    InputRange shared = varied_[k];
    shared.by_prior = true;
    for (std::size_t i = 0; i < points.rows(); ++i)
      points(i, k) = varied_[k].to_unit(shared.from_unit(shares(i, k)));
  }
  return points;
}

double InputSpace::log_prior(std::span<const double> unit_point) const {
  double sum = 0;
  for (std::size_t k = 0; k < dimension(); ++k) {
    const InputRange& input = varied_[k];
    if (input.prior.kind == Prior::flat) continue;
    const auto [start, end] = stretched_ends(input);
    const double between = std::lerp(start, end, unit_point[k]);
    sum += input.log ? input.prior.log_density(std::exp(between)) + between
                     : input.prior.log_density(between);
  }
  std::vector<double> independent;
  for (const std::size_t k : correlated_) {
    const auto [start, end] = stretched_ends(varied_[k]);
    const double between = std::lerp(start, end, unit_point[k]);
    const double score = varied_[k].prior.score_of(varied_[k].log ? std::exp(between) : between);
    const auto factor = correlation_factor_.row(independent.size());
    const double own =
        (score - std::inner_product(independent.begin(), independent.end(), factor.begin(), 0.0)) /
        factor[independent.size()];
    sum += (score * score - own * own) / 2;
    independent.push_back(own);
  }
  if (links_.empty()) return sum;
  const Matrix inputs = inputs_at(Matrix::copy_of(unit_point.data(), 1, dimension()));
  for (const auto& [k, given, parents] : links_) {
    const double value = inputs(0, k);
    sum += given(inputs.row(0)).whole_log_density(value) + (all_[k].log ? std::log(value) : 0);
  }
  return sum;
}

void InputSpace::correlate(std::vector<PriorCorrelation> correlations) {
  const auto number_of = [&](const std::string& name, const Location& where) -> std::size_t {
    const auto input = std::ranges::find(varied_, name, &InputRange::name);
    if (input == varied_.end())
      throw InputError(where, unknown_name("varied input", name, names_of(varied_)));
    if (input->prior.kind != Prior::normal && input->prior.kind != Prior::log_normal)
      throw InputError(
          where, "'" + name + "' has a correlation, so give it a normal or log_normal prior.");
    const auto k = static_cast<std::size_t>(input - varied_.begin());
    if (std::ranges::count(correlated_, k) == 0) correlated_.push_back(k);
    return std::ranges::find(correlated_, k) - correlated_.begin();
  };
  Matrix given(dimension(), dimension(), std::nan(""));
  for (const auto& [one, other, value, where] : correlations) {
    const std::size_t a = number_of(one, where);
    const std::size_t b = number_of(other, where);
    if (a == b || !std::isnan(given(a, b)))
      throw InputError(where,
                       "each pair of different inputs takes one correlation. Remove this one.");
    if (varied_[correlated_[a]].calibrated != varied_[correlated_[b]].calibrated)
      throw InputError(
          where,
          "the data cannot move one of a correlated pair alone. Give both the same 'calibrate'.");
    given(a, b) = given(b, a) = value;
  }
  Matrix& factor = correlation_factor_ = Matrix(correlated_.size(), correlated_.size());
  for (std::size_t a = 0; a < factor.rows(); ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      double rest = a == b ? 1 : std::isnan(given(a, b)) ? 0 : given(a, b);
      for (std::size_t k = 0; k < b; ++k) rest -= factor(a, k) * factor(b, k);
      if (a == b && !(rest > 1e-12)) {
        throw InputError(
            correlations[0].where,
            "these correlations cannot all hold, since their matrix is not positive definite at '" +
                varied_[correlated_[a]].name +
                "'. A pair that is not listed has none. List the others, or weaken these.");
      }
      factor(a, b) = a == b ? std::sqrt(rest) : rest / factor(b, b);
    }
  }
  correlations_ = std::move(correlations);
}

Matrix InputSpace::with_fixed(const Matrix& points) const {
  Matrix result(points.rows(), all_.size());
  for (std::size_t i = 0; i < points.rows(); ++i) {
    std::size_t next = 0;
    for (std::size_t k = 0; k < all_.size(); ++k) {
      result(i, k) = varies(k) ? points(i, next++) : all_[k].lower;
    }
    for (std::size_t k = 0; k < all_.size(); ++k) {
      if (formulas_[k].empty()) continue;
      const InputRange& input = all_[k];
      const double value = std::inner_product(formulas_[k].begin(), formulas_[k].end() - 1,
                                              result.row(i).begin(), -formulas_[k].back());
      // Rounding must not give a model a fraction of −1e-17.
      const double allowed =
          std::clamp(input.integer ? std::round(value) : value, input.lower, input.upper);
      result(i, k) =
          std::abs(allowed - value) < 1e-12 * (input.upper - input.lower) ? allowed + 0.0 : value;
    }
  }
  return result;
}

Matrix InputSpace::without_fixed(const Matrix& all_inputs) const {
  Matrix result(all_inputs.rows(), dimension());
  for (std::size_t i = 0; i < result.rows(); ++i) {
    std::size_t next = 0;
    for (std::size_t k = 0; k < all_.size(); ++k) {
      if (varies(k)) result(i, next++) = all_inputs(i, k);
    }
  }
  return result;
}

Matrix InputSpace::half_spaces() const {
  Matrix all;
  for (const Constraint& constraint : constraints_) {
    if (constraint.half_spaces.empty() && constraint.equation.empty()) return {};
    all.add_rows(constraint.half_spaces);
  }
  for (std::size_t k = 0; k < all_.size(); ++k) {
    for (const double sign : {1, -1}) {
      if (formulas_[k].empty()) continue;
      std::vector<double> bound(all_.size() + 1);
      bound[k] = sign;
      bound.back() = sign > 0 ? all_[k].upper : -all_[k].lower;
      all.add_row(bound);
    }
  }
  Matrix rows;
  for (std::size_t i = 0; i < all.rows(); ++i) {
    const std::vector<double> given = substituted(all.row(i));
    std::vector<double> row;
    double limit = given.back();
    for (std::size_t k = 0; k < all_.size(); ++k) {
      limit -= given[k] * all_[k].lower;
      if (varies(k)) row.push_back(given[k] * (all_[k].upper - all_[k].lower));
    }
    row.push_back(limit);
    rows.add_row(row);
  }
  return rows;
}

std::vector<double> InputSpace::violation(const Matrix& unit_points) const {
  std::vector<double> totals(unit_points.rows());
  if (constraints_.empty()) return totals;
  const Matrix inputs = inputs_at(unit_points);
  for (const Constraint& constraint : constraints_) {
    if (constraint.equation.empty()) constraint.add_violation(inputs, totals);
  }
  for (std::size_t k = 0; k < all_.size(); ++k) {
    for (std::size_t i = 0; i < totals.size() && !formulas_[k].empty(); ++i) {
      const double value = inputs(i, k);
      totals[i] += std::abs(value - std::clamp(all_[k].integer ? std::round(value) : value,
                                               all_[k].lower, all_[k].upper));
    }
  }
  return totals;
}

}  // namespace winnow
