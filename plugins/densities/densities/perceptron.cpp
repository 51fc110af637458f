#include "perceptron.hpp"

#include <numeric>

#include "tuning.hpp"

namespace densities {

using tuning::hidden_units;

/// One pass over some rows. The last layer also sees the inputs, so a linear map is easy to learn.
struct Perceptron::Pass {
  explicit Pass(const Perceptron& network)
      : inputs(network.input_count_),
        rows{inputs + 1, hidden_units + 1, hidden_units + 1 + inputs},
        columns{hidden_units, hidden_units, network.output_count_},
        starts{0, rows[0] * hidden_units, (rows[0] + rows[1]) * hidden_units} {}

  Index size() const { return starts[2] + rows[2] * columns[2]; }
  auto layer(const ArrayXf& weights, std::size_t k) const {
    return Eigen::Map<const MatrixXf>(weights.data() + starts.at(k), rows.at(k), columns.at(k));
  }

  void forward(const ArrayXf& weights, const MatrixXf& given) {
    for (std::size_t k = 0; k < 3; ++k) {
      seen.at(k).resize(given.rows(), rows.at(k));
      seen.at(k).col(k == 0 ? inputs : hidden_units).setOnes();
    }
    seen[0].leftCols(inputs) = given;
    seen[2].rightCols(inputs) = given;
    for (std::size_t k = 0; k < 2; ++k) {
      sums.at(k).noalias() = seen.at(k) * layer(weights, k);
      gates.at(k) = (1 + (-sums.at(k).array().max(-20).min(20)).exp()).inverse();
      seen.at(k + 1).leftCols(hidden_units) = sums.at(k).array() * gates.at(k);
    }
    outputs.noalias() = seen[2] * layer(weights, 2);
  }

  void backward(const ArrayXf& weights, MatrixXf slopes, ArrayXf& gradient) const {
    for (std::size_t k = 3; k-- > 0;) {
      Eigen::Map<MatrixXf>(gradient.data() + starts.at(k), rows.at(k), columns.at(k)).noalias() =
          seen.at(k).transpose() * slopes;
      if (k == 0) return;
      const MatrixXf earlier = slopes * layer(weights, k).topRows(hidden_units).transpose();
      slopes =
          earlier.array() * gates.at(k - 1) * (1 + sums.at(k - 1).array() * (1 - gates.at(k - 1)));
    }
  }

  Index inputs;
  std::array<Index, 3> rows, columns, starts;
  std::array<MatrixXf, 3> seen;
  std::array<MatrixXf, 2> sums;
  std::array<ArrayXXf, 2> gates;
  MatrixXf outputs;
};

Perceptron::Perceptron(Index inputs, Index outputs, const ArrayXf& constants,
                       winnow::Random& random)
    : input_count_(inputs), output_count_(outputs), constant_count_(constants.size()) {
  const Pass pass(*this);
  weights_ = ArrayXf::Zero(pass.size() + constant_count_);
  for (Index i = 0; i < pass.starts[2]; ++i)
    weights_[i] = static_cast<float>(random.normal(
        0, std::sqrt(2.0 / static_cast<double>(pass.rows.at(i < pass.starts[1] ? 0 : 1)))));
  weights_.tail(constant_count_) = constants;
}

ArrayXXf Perceptron::outputs(const MatrixXf& inputs) const {
  constexpr Index rows_in_cache = 128;
  Pass pass(*this);
  ArrayXXf all(inputs.rows(), output_count_);
  for (Index first = 0; first < inputs.rows(); first += rows_in_cache) {
    const Index count = std::min(rows_in_cache, inputs.rows() - first);
    pass.forward(weights_, inputs.middleRows(first, count));
    all.middleRows(first, count) = pass.outputs;
  }
  return all;
}

void Perceptron::train(const MatrixXf& inputs, const Head& head, Course course,
                       const winnow::Host& host, winnow::Random& random) {
  const Index rows_a_run = inputs.rows() / course.runs;
  const Index held =
      rows_a_run * std::max<Index>(1, std::min<Index>(std::lround(tuning::held_back_share *
                                                                  static_cast<double>(course.runs)),
                                                      tuning::most_held_back / rows_a_run));
  std::vector<Index> judged(held);
  std::iota(judged.begin(), judged.end(), inputs.rows() - held);
  const MatrixXf judged_inputs = inputs.bottomRows(held);
  const auto score = [&] { return head(judged, outputs(judged_inputs), constants(), nullptr); };

  Pass pass(*this);
  ArrayXf moving = weights_;
  ArrayXf best = weights_;
  ArrayXf gradient = ArrayXf::Zero(weights_.size());
  ArrayXf first_moment = gradient;
  ArrayXf second_moment = gradient;
  HeadSlopes slopes;
  std::vector<Index> batch(course.batch);
  float best_score = score();
  float rate = tuning::learning_rate;
  const auto most_steps =
      static_cast<Index>(tuning::steps_a_root_run * std::sqrt(static_cast<double>(course.runs)));
  const Index check_every =
      std::max<Index>(20, std::min(2 * (inputs.rows() - held) / course.batch, most_steps / 30));
  for (int step = 1, stale = 0, cuts = 0; step <= most_steps; ++step) {
    for (Index& row : batch) row = static_cast<Index>(random.below(inputs.rows() - held));
    pass.forward(moving, inputs(batch, Eigen::indexing::all));
    head(batch, pass.outputs, moving.tail(constant_count_), &slopes);
    pass.backward(moving, slopes.outputs, gradient);
    gradient.tail(constant_count_) = slopes.constants;
    const float length = gradient.matrix().norm();
    if (!std::isfinite(length)) continue;
    gradient *= std::min(1 / static_cast<float>(course.batch),
                         tuning::largest_gradient / (length + 1e-20F));
    // The tiny terms keep unused weights' moments from becoming denormal, which is slow.
    first_moment = 0.9F * first_moment + 0.1F * gradient + 1e-20F;
    second_moment = 0.99F * second_moment + 0.01F * gradient.square() + 1e-20F;
    const auto time = static_cast<float>(step);
    const float now = rate * std::min(1.0F, 3 * (1.02F - time / static_cast<float>(most_steps)));
    moving.head(pass.size()) *= 1 - now * tuning::weight_decay;
    moving += now * std::sqrt(1 - std::pow(0.99F, std::min(time, 2000.0F))) * first_moment /
              (second_moment.sqrt() + 1e-6F);
    weights_ += tuning::averaging * (moving - weights_);
    if (step % check_every != 0 && step != most_steps) continue;
    host.throw_if_cancelled();
    if (const float reached = score(); reached > best_score) {
      std::tie(best_score, best, stale) = std::tuple(reached, weights_, 0);
    } else if (++stale == tuning::patience) {
      if (cuts++ == tuning::rate_cuts) break;
      std::tie(moving, weights_, stale) = std::tuple(best, best, 0);
      rate *= tuning::rate_cut;
    }
  }
  weights_ = best;
}

}  // namespace densities
