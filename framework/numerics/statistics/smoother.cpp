#include "numerics/statistics/smoother.hpp"

#include "numerics/algebra/decompositions.hpp"
#include "numerics/statistics/balanced_rows.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

/// An input's curve is a line, a square, and this many cosines of its rank, which can follow a
/// step.
constexpr Index curve_waves = 9;
/// Products are tried among this many inputs, and whole surfaces among fewer.
constexpr std::size_t most_paired_inputs = 12, most_surface_inputs = 4;
constexpr Index surface_waves = 3;
/// No term is judged during the first few steps, before its shrinking suits it.
constexpr int shrinking_steps = 25, free_steps = 4;
/// Terms that add less than this to the log marginal likelihood are dropped. For a single term it
/// is 2.4 standard errors, and chance passes it about once in fifty.
constexpr double least_telling_gain = 1.5;

/// Columns of the design that are shrunk together.
struct TermGroup {
  std::vector<Index> columns;
  bool is_line = false;
};

/// Centred and with a variance of 1; all 0 if it is constant.
ArrayXd standardised(const ArrayXd& values) {
  const ArrayXd centred = values - values.mean();
  const double sd = std::sqrt(centred.square().mean());
  return sd > 1e-12 * values.abs().maxCoeff() ? ArrayXd(centred / sd)
                                              : ArrayXd::Zero(values.size());
}

class SmootherDesign {
 public:
  SmootherDesign(const Matrix& points, const MatrixXd& values) {
    std::vector<double> strengths;
    for (std::size_t k = 0; k < points.columns(); ++k) {
      const ArrayXd line = standardised(to_eigen(points.column(k)));
      if ((line == 0).all()) continue;
      lines_.push_back(line);
      angles_.push_back(to_eigen(rank_angles(points.column(k))));
      add_curve(lines_.size() - 1);
      strengths.push_back(0);
      for (Index j = 0; j < values.cols(); ++j)
        strengths.back() -=
            square((standardised(line.head(values.rows())) * standardised(values.col(j))).mean());
    }
    const std::vector<std::size_t> paired = indices_of_lowest(strengths, most_paired_inputs);
    for (std::size_t a = 0; a < paired.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        add_single(lines_[paired[a]] * lines_[paired[b]]);
        if (a >= most_surface_inputs) continue;
        add_surface(paired[a], paired[b]);
        for (std::size_t c = 0; c < b; ++c)
          add_single(lines_[paired[a]] * lines_[paired[b]] * lines_[paired[c]]);
      }
    }
  }

  const std::vector<TermGroup>& groups() const { return groups_; }
  /// Each column is centred on its first `fitted` rows.
  MatrixXd matrix(Index rows, Index fitted) const {
    MatrixXd design(rows, index_of(columns_.size()));
    for (std::size_t c = 0; c < columns_.size(); ++c)
      design.col(index_of(c)) = columns_[c] - columns_[c].head(fitted).mean();
    return design;
  }

 private:
  void add_to_group(ArrayXd column) {
    groups_.back().columns.push_back(index_of(columns_.size()));
    columns_.push_back(std::move(column));
  }
  void add_single(const ArrayXd& column) {
    groups_.emplace_back();
    add_to_group(standardised(column));
  }
  ArrayXd wave(std::size_t k, Index order) const {
    // Quicker waves are expected to be smaller.
    return (static_cast<double>(order) * angles_[k]).cos() / static_cast<double>(order);
  }
  void add_curve(std::size_t k) {
    add_single(lines_[k]);
    groups_.back().is_line = true;
    add_single(lines_[k].square());
    groups_.emplace_back();
    for (Index order = 1; order <= curve_waves; ++order) add_to_group(wave(k, order));
  }
  void add_surface(std::size_t a, std::size_t b) {
    groups_.emplace_back();
    for (Index one = 1; one <= surface_waves; ++one) {
      for (Index other = 1; other <= surface_waves; ++other)
        add_to_group(wave(a, one) * wave(b, other));
    }
  }

  std::vector<ArrayXd> lines_, angles_, columns_;
  std::vector<TermGroup> groups_;
};

/// The terms that one column of values keeps, and what turns their products with it into
/// coefficients.
struct KeptTerms {
  std::vector<Index> columns{};
  MatrixXd inverse{};
};

/// `penalties` has a ridge for each group, which is infinite for one that has been dropped.
KeptTerms terms_under(const std::vector<TermGroup>& groups, const std::vector<double>& penalties,
                      const MatrixXd& gram) {
  KeptTerms kept;
  std::vector<double> ridges;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    if (std::isinf(penalties[g])) continue;
    kept.columns.insert(kept.columns.end(), groups[g].columns.begin(), groups[g].columns.end());
    ridges.resize(kept.columns.size(), penalties[g]);
  }
  MatrixXd system = gram(kept.columns, kept.columns);
  system.diagonal() += to_eigen(ridges);
  if (kept.columns.empty()) return kept;
  const MatrixXd half = Cholesky(system).whiten(MatrixXd::Identity(system.rows(), system.rows()));
  kept.inverse = half.transpose() * half;
  return kept;
}

KeptTerms choose_terms(const std::vector<TermGroup>& groups, const MatrixXd& gram,
                       const VectorXd& products, double sum_of_squares, double rows,
                       bool keeps_lines) {
  const double least_penalty = 1e-9 * rows;
  if (!(sum_of_squares > 0)) return {};
  std::vector<double> penalties;
  penalties.reserve(groups.size());
  // Lines start out nearly free, so that other terms take only what lines leave.
  for (const TermGroup& group : groups) penalties.push_back(group.is_line ? least_penalty : 1);
  for (int step = 0; step < shrinking_steps; ++step) {
    const KeptTerms kept = terms_under(groups, penalties, gram);
    if (kept.columns.empty()) break;
    const VectorXd own = products(kept.columns);
    const VectorXd coefficients = kept.inverse * own;
    std::vector<double> freedoms(groups.size()), sizes(groups.size());
    std::vector<std::pair<double, double>> signals_and_prices(groups.size());
    double rest = sum_of_squares - coefficients.dot(own);
    for (Index first = 0, g = 0; g < std::ssize(groups); ++g) {
      if (std::isinf(penalties[g])) continue;
      const Index count = std::ssize(groups[g].columns);
      freedoms[g] = static_cast<double>(count) -
                    penalties[g] * kept.inverse.diagonal().segment(first, count).sum();
      sizes[g] = coefficients.segment(first, count).squaredNorm();
      const Cholesky spread(kept.inverse.block(first, first, count, count));
      signals_and_prices[g] = {
          spread.whiten(coefficients.segment(first, count)).squaredNorm(),
          -(penalties[g] * spread.lower.diagonal().array().square()).log().sum()};
      rest -= penalties[g] * sizes[g];
      first += count;
    }
    const double noise =
        std::max(rest, 1e-12 * sum_of_squares) / std::max(rows - sum_of(freedoms), 1.0);
    // The bar rises slowly, since terms that overlap share their gain until one has won.
    const double progress = std::min(1.0, 1.5 * step / shrinking_steps);
    for (std::size_t g = 0; g < groups.size(); ++g) {
      if (std::isinf(penalties[g]) || (keeps_lines && groups[g].is_line)) continue;
      // This is Savage and Dickey's ratio.
      const double gain = (signals_and_prices[g].first / noise - signals_and_prices[g].second) / 2;
      const bool is_chance = step >= free_steps && gain < least_telling_gain * square(progress);
      penalties[g] = is_chance || !(freedoms[g] > 1e-6)
                         ? HUGE_VAL
                         : std::max(least_penalty, freedoms[g] * noise / (sizes[g] + 1e-300));
    }
  }
  return terms_under(groups, penalties, gram);
}

}  // namespace

struct Smoother::Terms {
  MatrixXd design;  ///< with centred columns
  std::vector<KeptTerms> by_column;
};

Smoother::Smoother(const Matrix& points, const Matrix& values, bool keeps_lines) {
  MatrixXd centred = to_eigen(values);
  centred.rowwise() -= Eigen::RowVectorXd(centred.colwise().mean());
  const SmootherDesign design(points, centred);
  Terms terms{design.matrix(index_of(points.rows()), centred.rows()), {}};
  const auto fitted = terms.design.topRows(centred.rows());
  const MatrixXd gram = fitted.transpose() * fitted;
  for (Index j = 0; j < centred.cols(); ++j)
    terms.by_column.push_back(choose_terms(
        design.groups(), gram, fitted.transpose() * centred.col(j), centred.col(j).squaredNorm(),
        static_cast<double>(values.rows()), keeps_lines));
  terms_ = std::make_shared<const Terms>(std::move(terms));
}

Matrix Smoother::fit(const Matrix& values) const {
  const MatrixXd given = to_eigen(values);
  const Eigen::RowVectorXd means = given.colwise().mean();
  const MatrixXd products =
      terms_->design.topRows(given.rows()).transpose() * (given.rowwise() - means);
  MatrixXd coefficients = MatrixXd::Zero(products.rows(), products.cols());
  for (Index j = 0; j < given.cols(); ++j) {
    const auto& [columns, inverse] = terms_->by_column[j];
    if (!columns.empty()) coefficients(columns, j) = inverse * VectorXd(products(columns, j));
  }
  return to_table((terms_->design * coefficients).rowwise() + means);
}

}  // namespace winnow
