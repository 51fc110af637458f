#include "stepwise.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::regression {
namespace {

/// The most candidate terms. Each holds a column of values, so this bounds time and memory.
constexpr std::size_t most_offers = 3000;

VectorXd term_column(const MatrixXd& centred, const Term& term) {
  VectorXd column = VectorXd::Ones(centred.rows());
  for (const std::uint64_t input : term) column.array() *= centred.col(index_of(input)).array();
  return column;
}

MatrixXd centred_inputs(const Matrix& points) { return 2 * to_eigen(points).array() - 1; }

/// Keeps the residual and every term on offer orthogonal to the chosen terms, so that judging an
/// offer is one inner product.
class ForwardSearch {
 public:
  ForwardSearch(const Matrix& points, const std::vector<double>& values,
                const std::vector<double>& weights, StepwiseLimits limits)
      : inputs_(centred_inputs(points)),
        roots_(to_eigen(weights).cwiseSqrt()),
        residual_(roots_.cwiseProduct(to_eigen(values))),
        basis_(inputs_.rows(), index_of(limits.terms)),
        limits_(limits) {
    offer({});
    take(0);
    for (std::uint64_t k = 0; k < points.columns() && points.columns() <= 40; ++k)
      offer_multiples({k});
  }

  const std::vector<Term>& chosen() const { return chosen_; }

  /// False when no offer would multiply the squares by less than `ratio`.
  bool step(double ratio) {
    const double squares = residual_.squaredNorm();
    double best_gain = (1 - ratio) * squares;
    std::size_t best = offers_.size();
    for (std::size_t i = 0; i < offers_.size(); ++i) {
      const double length = offers_[i].column.squaredNorm();
      if (length <= 1e-10 * offers_[i].first_length) continue;
      const double gain = square(offers_[i].column.dot(residual_)) / length;
      if (gain > best_gain) {
        best_gain = gain;
        best = i;
      }
    }
    if (best == offers_.size() || chosen_.size() == limits_.terms ||
        squares < 1e-24 * roots_.squaredNorm())
      return false;
    take(best);
    return true;
  }

 private:
  struct Offer {
    Term term;
    VectorXd column;
    double first_length;
  };

  void offer(const Term& term) {
    if (offers_.size() >= most_offers || !seen_.insert(term).second) return;
    VectorXd column = roots_.cwiseProduct(term_column(inputs_, term));
    const double length = column.squaredNorm();
    const auto used = basis_.leftCols(index_of(chosen_.size()));
    column -= used * (used.transpose() * column);
    offers_.push_back({term, std::move(column), length});
  }

  void offer_multiples(const Term& term) {
    for (Index k = 0; k < inputs_.cols() && term.size() < limits_.degree; ++k) {
      Term longer = term;
      longer.insert(std::ranges::upper_bound(longer, static_cast<std::uint64_t>(k)), k);
      offer(longer);
    }
  }

  void take(std::size_t position) {
    const VectorXd direction = offers_[position].column.normalized();
    basis_.col(index_of(chosen_.size())) = direction;
    chosen_.push_back(offers_[position].term);
    offers_.erase(offers_.begin() + index_of(position));
    residual_ -= direction * direction.dot(residual_);
    for (Offer& other : offers_) other.column -= direction * direction.dot(other.column);
    offer_multiples(chosen_.back());
  }

  MatrixXd inputs_;
  VectorXd roots_, residual_;
  MatrixXd basis_;
  StepwiseLimits limits_;
  std::vector<Term> chosen_;
  std::vector<Offer> offers_;
  std::set<Term> seen_;
};

}  // namespace

Matrix term_values(const Matrix& points, const std::vector<Term>& terms) {
  const MatrixXd centred = centred_inputs(points);
  MatrixXd values(centred.rows(), index_of(terms.size()));
  for (Index t = 0; t < values.cols(); ++t) values.col(t) = term_column(centred, terms[t]);
  return to_table(values);
}

std::vector<Term> choose_terms(const Matrix& points, const std::vector<double>& values,
                               const std::vector<double>& weights, StepwiseLimits limits,
                               const Host& host) {
  const auto count = static_cast<double>(values.size());
  // With many more offers than points the plain criterion admits chance terms, so the price also
  // grows with the number of inputs (Foster and George 1994).
  const double price = std::max(
      std::log(count), 2 * std::log(2.0 + square(static_cast<double>(points.columns())) / 2));
  const double ratio = std::exp(-price / count);
  ForwardSearch search(points, values, weights, limits);
  while (search.step(ratio)) host.throw_if_cancelled();

  std::vector<Term> terms = search.chosen();
  while (terms.size() > 1) {
    const LeastSquares fit(term_values(points, terms), values, weights);
    double squares = 0;
    for (std::size_t i = 0; i < values.size(); ++i)
      squares += weights[i] * square(values[i] - fit.fitted[i]);
    std::vector<double> rises;
    for (std::size_t t = 1; t < terms.size(); ++t) {
      rises.push_back(square(fit.coefficients[t]) / fit.covariance(t, t));
    }
    const auto least = std::ranges::min_element(rises);
    if (squares / (squares + *least) < ratio) break;
    terms.erase(terms.begin() + 1 + (least - rises.begin()));
  }
  return terms;
}

LeastSquares::LeastSquares(const Matrix& basis, const std::vector<double>& values,
                           const std::vector<double>& weights) {
  const MatrixXd x = to_eigen(basis);
  const MatrixXd weighted = to_eigen(weights).asDiagonal() * x;
  MatrixXd gram = x.transpose() * weighted;
  gram.diagonal() *= 1 + 1e-13;
  const MatrixXd inverse = symmetric_solve(gram, MatrixXd::Identity(x.cols(), x.cols()));
  coefficients = to_vector(inverse * (weighted.transpose() * to_eigen(values)));
  covariance = to_table(inverse);
  fitted = combine(basis, coefficients);
  leverage = combined_variance(basis, covariance);
  for (std::size_t i = 0; i < leverage.size(); ++i) {
    leverage[i] = std::min(leverage[i] * weights[i], 1 - 1e-9);
  }
}

std::vector<double> combine(const Matrix& basis, const std::vector<double>& coefficients) {
  return to_vector(to_eigen(basis) * to_eigen(coefficients));
}

std::vector<double> combined_variance(const Matrix& basis, const Matrix& covariance) {
  const MatrixXd x = to_eigen(basis);
  return to_vector((x * to_eigen(covariance)).cwiseProduct(x).rowwise().sum().cwiseMax(0));
}

Matrix combined_covariance(const Matrix& basis, const Matrix& covariance) {
  const MatrixXd x = to_eigen(basis);
  const MatrixXd half = x * to_eigen(covariance);
  return to_table(half * x.transpose());
}

}  // namespace winnow::regression
