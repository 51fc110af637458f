#include "predictor.hpp"

#include <cmath>
#include <memory>

#include "kernel_lanes.hpp"
#include "numerics/statistics/statistics.hpp"
#include "posterior.hpp"

namespace winnow::gp {
namespace {

/// The number of anchors that are always done in double precision.
constexpr Index head_anchors = 24;
/// With fewer anchors, too little of the work is left for single precision to save time.
constexpr Index fewest_for_floats = 4 * head_anchors;
/// The number of points at which the error of single precision is measured.
constexpr std::size_t tried_points = 48;

/// The number of panels of doubles that hold as many points as one panel of floats.
constexpr Index parts = simd::MaxLanes(simd::ScalableTag<float>()) / lanes;

void add_squares(Panel& sum, const Panel& panel) {
  for (Index v = 0; v < panel_vectors; ++v) sum[v] = MulAdd(panel[v], panel[v], sum[v]);
}

void append(const Panel& panel, std::vector<double>& values) {
  const auto added = values_of(panel);
  values.insert(values.end(), added.begin(), added.end());
}

Panel weighted_sum(std::span<const double> weights, const std::vector<Panel>& panels, Panel sum) {
  for (std::size_t i = 0; i < weights.size(); ++i) add_multiple(sum, weights[i], panels[i]);
  return sum;
}

/// One part of a panel of floats.
Panel widened(const PanelOf<float>& floats, Index part) {
  Panel panel = filled(0);
  std::copy_n(reinterpret_cast<const float*>(&floats) + part * panel_rows, panel_rows,
              reinterpret_cast<double*>(&panel));
  return panel;
}

}  // namespace

/// The working memory of one call.
struct Predictor::Pass {
  /// The intermediate results for one panel of points.
  struct Part {
    std::vector<Panel> basis, from_head;
    Panel explained;
  };

  const Predictor& of;
  const Whitener& whitener;
  MatrixXd all_coordinates, all_basis;
  Index terms = index_of(of.from_basis_.rows());
  Index tail = whitener.tail.size();
  std::vector<Panel> coordinates = std::vector<Panel>(all_coordinates.cols());
  // NOLINTNEXTLINE(*-c-arrays): a vector would be zeroed at each call
  std::unique_ptr<Panel[]> correlations{new Panel[of.anchors_.cols() + tile_columns]};
  std::vector<PanelOf<float>> residuals = std::vector<PanelOf<float>>(tail);
  std::vector<PanelOf<float>> from_tail = std::vector<PanelOf<float>>(terms + tile_columns);
  std::array<Part, parts> under_way{};
  Estimates result{};

  template <Kernel kernel>
  void add_means(Index first, Part& part) {
    part.basis.resize(all_basis.cols());
    load_panels(all_coordinates, first, all_coordinates.cols(), coordinates.data());
    load_panels(all_basis, first, all_basis.cols(), part.basis.data());
    const Index count = of.anchors_.cols();
    const double* weights = of.weights_.data();
    Panel* values = correlations.get();
    fill_exponents<kernel>(coordinates.data(), of.anchors_, count, values);
    Panel sum = filled(0);
    for (Index j = 0; j < count; ++j) {
#pragma GCC unroll 3
      for (Index v = 0; v < panel_vectors; ++v) {
        values[j][v] = kernel_at<kernel>(values[j][v]).correlation;
        sum[v] = MulAdd(Set(doubles, weights[j]), values[j][v], sum[v]);
      }
    }
    append(weighted_sum(of.trend_, part.basis, sum), result.mean);
  }

  void multiply_head(Index place) {
    Part& part = under_way[place];
    part.from_head.resize(terms + tail + tile_columns);
    part.explained = whitener.head.multiply(correlations.get(), part.from_head.data());
    const auto* own = reinterpret_cast<const double*>(correlations.get() + whitener.head.size());
    const auto* shift = reinterpret_cast<const double*>(part.from_head.data() + terms);
    for (Index j = 0; j < tail; ++j, own += panel_rows, shift += panel_rows) {
      float* to = reinterpret_cast<float*>(&residuals[j]) + place * panel_rows;
      for (Index i = 0; i < panel_rows; ++i) to[i] = Strips<float>::narrow(own[i] + shift[i]);
    }
  }

  void add_variances(Index filled_parts) {
    const Doubles prior = Set(doubles, std::exp(of.hyper_.log_variance));
    const Doubles nugget = prior * Set(doubles, std::exp(of.hyper_.log_nugget));
    const PanelOf<float> by_tail = whitener.tail.multiply(residuals.data(), from_tail.data());
    for (Index place = 0; place < filled_parts; ++place) {
      Part& part = under_way[place];
      add_multiple(part.explained, 1, widened(by_tail, place));
      Panel added = filled(0);
      for (Index i = 0; i < terms; ++i) {
        if (tail > 0) add_multiple(part.from_head[i], 1, widened(from_tail[i], place));
        add_squares(added, weighted_sum(of.from_basis_.row(i), part.basis, part.from_head[i]));
      }
      for (Index v = 0; v < panel_vectors; ++v)
        added[v] = Max(prior - (part.explained[v] - added[v]), Zero(doubles)) + nugget;
      append(added, result.variance);
    }
  }
};

Predictor::Predictor(const ProcessPosterior& posterior, const Hyperparameters& hyper,
                     const Matrix& observed)
    : hyper_(hyper),
      from_basis_(to_table(posterior.from_basis)),
      anchors_(distance_columns(posterior.anchors)),
      weights_(to_vector(posterior.weights)),
      trend_(to_vector(posterior.trend)) {
  const MatrixXd& w = posterior.whitener;
  const MatrixXd to_terms = posterior.from_features * w.triangularView<Eigen::Lower>();
  whole_.head = {w, to_terms};
  if (w.rows() >= fewest_for_floats) try_floats(w, to_terms, observed);
}

void Predictor::try_floats(const MatrixXd& w, const MatrixXd& to_terms, const Matrix& observed) {
  const Index tail = w.rows() - head_anchors;
  const auto w22 = w.bottomRightCorner(tail, tail);
  const MatrixXd shift =
      w22.triangularView<Eigen::Lower>().solve(w.bottomLeftCorner(tail, head_anchors));
  MatrixXd further(to_terms.rows() + tail, head_anchors);
  further << to_terms.leftCols(head_anchors) - to_terms.rightCols(tail) * shift, shift;
  Whitener split{{w.topLeftCorner(head_anchors, head_anchors), further},
                 {w22, to_terms.rightCols(tail)}};

  // Each is an observed point moved a little toward another: new, yet within the design's shape.
  Random random(observed.rows());
  Matrix tried = observed.select(draw_indices(observed.rows(), tried_points, random));
  for (std::size_t i = 0; i < tried.rows(); ++i) {
    const auto other = observed.row(random.below(observed.rows()));
    for (std::size_t k = 0; k < tried.columns(); ++k) tried(i, k) += (other[k] - tried(i, k)) / 4;
  }
  const ArrayXd exact = to_eigen(predict_with(whole_, tried, true).variance);
  const ArrayXd error = to_eigen(predict_with(split, tried, true).variance).array() - exact;
  least_in_floats_ = 4 * std::sqrt(error.square().mean()) / float_tolerance;
  // Floats gain nothing if many points are done twice.
  if (4 * (exact > least_in_floats_).count() >= 3 * exact.size()) split_ = std::move(split);
}

Estimates Predictor::predict(const Matrix& points, bool with_variance) const {
  if (!with_variance || !uses_floats()) return predict_with(whole_, points, with_variance);
  Estimates result = predict_with(split_, points, true);
  const std::vector<std::size_t> again = indices_where(
      points.rows(), [&](std::size_t i) { return !(result.variance[i] > least_in_floats_); });
  if (again.empty()) return result;
  const Estimates exact = predict_with(whole_, points.select(again), true);
  for (std::size_t k = 0; k < again.size(); ++k) result.variance[again[k]] = exact.variance[k];
  return result;
}

Estimates Predictor::predict_with(const Whitener& whitener, const Matrix& points,
                                  bool with_variance) const {
  const MatrixXd x = to_eigen(points);
  Pass pass{*this, whitener, distance_rows(scaled_coordinates(x, hyper_)), trend_basis(x, hyper_)};
  for (Index first = 0; first < x.rows();) {
    Index place = 0;
    for (; place < parts && first < x.rows(); ++place, first += panel_rows) {
      with_kernel(hyper_.kernel,
                  [&](auto kernel) { pass.add_means<kernel()>(first, pass.under_way[place]); });
      if (with_variance) pass.multiply_head(place);
    }
    if (with_variance) pass.add_variances(place);
  }
  pass.result.mean.resize(points.rows());
  pass.result.variance.resize(with_variance ? points.rows() : 0);
  return std::move(pass.result);
}

}  // namespace winnow::gp
