#include "core/input_space.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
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
  prior = {uncut.kind, uncut.first, uncut.second, lower - margin, upper + margin};
}

double InputRange::to_unit(double value) const {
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
  const double between = start + position * (end - start);
  const double value = by_prior ? prior.quantile(position) : log ? std::exp(between) : between;
  return std::clamp(integer ? std::round(value) + 0.0 : value, lower, upper);
}

InputSpace::InputSpace(std::vector<InputRange> all, std::vector<Constraint> constraints)
    : all_(std::move(all)), constraints_(std::move(constraints)) {
  std::copy_if(all_.begin(), all_.end(), std::back_inserter(varied_),
               [](const InputRange& range) { return !range.fixed(); });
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
    if (varied_[k].integer) unit_point[k] = varied_[k].to_unit(varied_[k].from_unit(unit_point[k]));
  }
}

bool InputSpace::has_priors() const {
  return std::ranges::any_of(
      varied_, [](const InputRange& input) { return input.prior.kind != Prior::flat; });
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
  return sum;
}

Matrix InputSpace::with_fixed(const Matrix& points) const {
  Matrix result(points.rows(), all_.size());
  for (std::size_t i = 0; i < points.rows(); ++i) {
    std::size_t next = 0;
    for (std::size_t k = 0; k < all_.size(); ++k) {
      result(i, k) = all_[k].fixed() ? all_[k].lower : points(i, next++);
    }
  }
  return result;
}

Matrix InputSpace::without_fixed(const Matrix& all_inputs) const {
  Matrix result(all_inputs.rows(), dimension());
  for (std::size_t i = 0; i < result.rows(); ++i) {
    std::size_t next = 0;
    for (std::size_t k = 0; k < all_.size(); ++k) {
      if (!all_[k].fixed()) result(i, next++) = all_inputs(i, k);
    }
  }
  return result;
}

Matrix InputSpace::half_spaces() const {
  Matrix rows;
  for (const Constraint& constraint : constraints_) {
    if (constraint.half_spaces.empty()) return {};
    for (std::size_t i = 0; i < constraint.half_spaces.rows(); ++i) {
      const auto given = constraint.half_spaces.row(i);
      std::vector<double> row;
      double limit = given.back();
      for (std::size_t k = 0; k < all_.size(); ++k) {
        limit -= given[k] * all_[k].lower;
        if (!all_[k].fixed()) row.push_back(given[k] * (all_[k].upper - all_[k].lower));
      }
      row.push_back(limit);
      rows.add_row(row);
    }
  }
  return rows;
}

std::vector<double> InputSpace::violation(const Matrix& unit_points) const {
  std::vector<double> totals(unit_points.rows());
  if (constraints_.empty()) return totals;
  const Matrix inputs = with_fixed(from_unit(unit_points));
  for (const Constraint& constraint : constraints_) constraint.add_violation(inputs, totals);
  return totals;
}

}  // namespace winnow
