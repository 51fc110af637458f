#include "predictor.hpp"

#include <array>
#include <cmath>

#include "numerics/lanes.hpp"
#include "posterior.hpp"

namespace winnow::gp {
namespace {

constexpr simd::ScalableTag<double> doubles;
using Doubles = simd::Vec<decltype(doubles)>;
constexpr std::size_t lanes = simd::MaxLanes(doubles);

// A strip's sums for a panel take twelve registers, which leaves AVX2 four for the operands.
constexpr std::size_t strip_rows = 4;
constexpr std::size_t panel_vectors = 3;
constexpr std::size_t panel_points = panel_vectors * lanes;

using Panel = std::array<Doubles, panel_vectors>;
using Strip = std::array<Panel, strip_rows>;

Panel filled(double value) {
  Panel panel;
  panel.fill(Set(doubles, value));
  return panel;
}

HWY_INLINE void add_multiple(Panel& sum, double factor, const Panel& panel) {
  const Doubles spread = Set(doubles, factor);
  for (std::size_t v = 0; v < panel_vectors; ++v) sum[v] = MulAdd(spread, panel[v], sum[v]);
}

HWY_INLINE void add_squares(Panel& sum, const Panel& panel) {
  for (std::size_t v = 0; v < panel_vectors; ++v) sum[v] = MulAdd(panel[v], panel[v], sum[v]);
}

/// A panel per column of `table`, for the points from row `first` on.
void load_panels(const MatrixXd& table, std::size_t first, std::vector<Panel>& panels) {
  const std::size_t count = std::min<std::size_t>(panel_points, table.rows() - first);
  panels.resize(table.cols());
  for (Index k = 0; k < table.cols(); ++k) {
    std::array<double, panel_points> values{};
    std::copy_n(table.col(k).data() + first, count, values.begin());
    for (std::size_t v = 0; v < panel_vectors; ++v)
      panels[k][v] = LoadU(doubles, &values[v * lanes]);
  }
}

void append(const Panel& panel, std::vector<double>& values) {
  for (const Doubles part : panel) {
    values.resize(values.size() + lanes);
    StoreU(part, doubles, &values[values.size() - lanes]);
  }
}

/// Turns squared distances into correlations. Short loops let the processor overlap their steps.
void correlate(Kernel kernel, std::vector<Panel>& panels) {
  const bool matern = kernel != Kernel::squared_exponential;
  const Doubles stretch = Set(doubles, !matern ? 0.5 : kernel == Kernel::matern52 ? 5 : 3);
  const Doubles linear = Set(doubles, matern ? 1 : 0);
  const Doubles quadratic = Set(doubles, kernel == Kernel::matern52 ? 1.0 / 3 : 0);
  for (Panel& panel : panels) {
    for (Doubles& s : panel) {
      s = Max(stretch * s, Zero(doubles));
      s = Min(matern ? Sqrt(s) : s, Set(doubles, largest_exponent));
    }
  }
  for (Panel& panel : panels) {
    for (Doubles& s : panel)
      s = Exp(doubles, Neg(s)) * MulAdd(s, MulAdd(s, quadratic, linear), Set(doubles, 1));
  }
}

/// Multiplies the next strip, of `length` columns, by as many panels, and moves past it.
HWY_INLINE Strip next_product(const double*& strip, std::size_t length, const Panel* panels) {
  Panel a = filled(0);
  Panel b = a;
  Panel c = a;
  Panel d = a;
  for (std::size_t j = 0; j < length; ++j, strip += strip_rows) {
    Panel column = panels[j];
    for (Doubles& part : column) keep_in_register(part);
    add_multiple(a, strip[0], column);
    add_multiple(b, strip[1], column);
    add_multiple(c, strip[2], column);
    add_multiple(d, strip[3], column);
  }
  return {a, b, c, d};
}

Panel weighted_sum(std::span<const double> weights, const std::vector<Panel>& panels, Panel sum) {
  for (std::size_t i = 0; i < weights.size(); ++i) add_multiple(sum, weights[i], panels[i]);
  return sum;
}

void pack_strips(const MatrixXd& rows, bool triangular, std::vector<double>& strips) {
  constexpr auto height = static_cast<Index>(strip_rows);
  for (Index first = 0; first < rows.rows(); first += height) {
    for (Index j = 0; j < (triangular ? std::min(first + height, rows.cols()) : rows.cols()); ++j) {
      for (Index i = first; i < first + height; ++i)
        strips.push_back(i < rows.rows() && (!triangular || j <= i) ? rows(i, j) : 0);
    }
  }
}

}  // namespace

Predictor::Predictor(const Posterior& posterior, const Hyperparameters& hyper)
    : hyper_(hyper),

      from_basis_(to_table(posterior.from_basis)),
      weights_(to_vector(posterior.weights)),
      trend_(to_vector(posterior.trend)) {
  const MatrixXd& z = posterior.anchors;
  MatrixXd extended(z.rows(), z.cols() + 2);
  extended << -2 * z, z.rowwise().squaredNorm(), VectorXd::Ones(z.rows());
  pack_strips(extended, false, anchors_);
  strips_.reserve((weights_.size() + strip_rows) *
                  (weights_.size() / 2 + from_basis_.rows() + 2 * strip_rows));
  pack_strips(posterior.whitener, true, strips_);
  pack_strips(posterior.from_features * posterior.whitener.triangularView<Eigen::Lower>(), false,
              strips_);
}

Estimates Predictor::predict(const Matrix& points, bool with_variance) const {
  const MatrixXd x = to_eigen(points);
  const MatrixXd z = scaled_coordinates(x, hyper_);
  MatrixXd all_coordinates(z.rows(), z.cols() + 2);
  all_coordinates << z, VectorXd::Ones(z.rows()), z.rowwise().squaredNorm();
  const MatrixXd all_basis = trend_basis(x, hyper_);
  const std::size_t count = weights_.size();
  const Doubles prior = Set(doubles, std::exp(hyper_.log_variance));
  const Doubles nugget = prior * Set(doubles, std::exp(hyper_.log_nugget));
  std::vector<Panel> coordinates;
  std::vector<Panel> basis;
  std::vector<Panel> correlations((count + strip_rows - 1) / strip_rows * strip_rows);
  Estimates result;
  for (std::size_t first = 0; first < points.rows(); first += panel_points) {
    load_panels(all_coordinates, first, coordinates);
    load_panels(all_basis, first, basis);
    const double* strip = anchors_.data();
    for (std::size_t row = 0; row < count; row += strip_rows)
      std::ranges::copy(next_product(strip, coordinates.size(), coordinates.data()),
                        &correlations[row]);
    correlate(hyper_.kernel, correlations);
    append(weighted_sum(trend_, basis, weighted_sum(weights_, correlations, filled(0))),
           result.mean);
    if (!with_variance) continue;

    strip = strips_.data();
    Panel explained = filled(0);
    for (std::size_t row = 0; row < count; row += strip_rows) {
      const std::size_t length = std::min(row + strip_rows, count);
      for (const Panel& feature : next_product(strip, length, correlations.data()))
        add_squares(explained, feature);
    }
    Panel added = filled(0);
    for (std::size_t row = 0; row < from_basis_.rows(); row += strip_rows) {
      const Strip terms = next_product(strip, count, correlations.data());
      for (std::size_t i = row; i < std::min(row + strip_rows, from_basis_.rows()); ++i)
        add_squares(added, weighted_sum(from_basis_.row(i), basis, terms[i - row]));
    }
    for (std::size_t v = 0; v < panel_vectors; ++v)
      added[v] = Max(prior - (explained[v] - added[v]), Zero(doubles)) + nugget;
    append(added, result.variance);
  }
  result.mean.resize(points.rows());
  result.variance.resize(with_variance ? points.rows() : 0);
  return result;
}

}  // namespace winnow::gp
