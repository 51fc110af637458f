#include "numerics/network/network.hpp"

#include <cmath>

#include "numerics/algebra/product.hpp"

namespace winnow::network {
namespace {

template <class Block>
auto block_of(const VectorXf& weights, const Block& block) {
  return Eigen::Map<const MatrixXf, Eigen::AlignedMax>(weights.data() + block.offset, block.rows,
                                                       block.columns);
}
template <class Block>
auto block_of(VectorXf& weights, const Block& block) {
  return Eigen::Map<MatrixXf, Eigen::AlignedMax>(weights.data() + block.offset, block.rows,
                                                 block.columns);
}

Strided strided(const MatrixXf& matrix) {
  return {matrix.data(), matrix.rows(), matrix.cols(), 1, matrix.rows()};
}

template <class Left>
void set_product(const Left& left, const MatrixXf& right, MatrixXf& result, bool adding = false) {
  result.resize(left.rows(), right.cols());
  multiply(left.data(), left.rows(), strided(right), result.data(), adding);
}

/// z × (1 + z / √(z² + 4)) / 2: the shape of the sigmoid-weighted unit, without an exponential.
void activate(MatrixXf& values, MatrixXf* slopes) {
  auto z = values.array();
  if (slopes == nullptr) {
    z *= 0.5F + 0.5F * z * (z.square() + 4).rsqrt();
    return;
  }
  *slopes = z * (z.square() + 4).rsqrt();
  auto ratio = slopes->array();
  z *= 0.5F + 0.5F * ratio;
  ratio = 0.5F + ratio * (1 - 0.5F * ratio.square());
}

}  // namespace

Index Network::lay_out() {
  Index size = 0;
  const auto add = [&](Index rows, Index columns) {
    const Block block{size, rows, columns};
    size += (rows * columns + 15) / 16 * 16;  // keeps every block aligned
    return block;
  };
  for (Index layer = 0; layer < shape_.depth; ++layer) {
    layers_.push_back(add(shape_.width, layer == 0 ? shape_.inputs : shape_.width));
    offsets_.push_back(add(shape_.width, 1));
  }
  head_ = add(shape_.outputs, shape_.width);
  shortcut_ = add(shape_.outputs, shape_.inputs);
  return size;
}

Network::Network(Shape shape, Random& random, InitialGains gains) : shape_(shape) {
  weights_.setZero(lay_out());
  const auto scatter = [&](const Block& block, double gain) {
    const double reach = gain * std::sqrt(3 / static_cast<double>(block.columns));
    for (Index i = 0; i < block.rows * block.columns; ++i) {
      weights_[block.offset + i] = static_cast<float>(random.uniform(-reach, reach));
    }
  };
  for (const Block& layer : layers_) scatter(layer, gains.hidden);
  scatter(head_, gains.output);
}

Network::Network(Reader& reader)
    : shape_{reader.get<std::int64_t>(), reader.get<std::int64_t>(), reader.get<std::int64_t>(),
             reader.get<std::int64_t>()} {
  const std::vector<float> stored = reader.vector<float>();
  const auto count = static_cast<Index>(stored.size());
  Reader::require(shape_.depth > 0 && shape_.depth < count && lay_out() == count);
  weights_ = Eigen::Map<const VectorXf>(stored.data(), count);
}

void Network::save(Writer& writer) const {
  for (const Index size : {shape_.inputs, shape_.width, shape_.depth, shape_.outputs}) {
    writer.put<std::int64_t>(size);
  }
  writer.put(std::vector<float>(weights_.begin(), weights_.end()));
}

void Network::forward(const MatrixXf& inputs, Pass& pass, bool for_training) const {
  pass.activations.resize(layers_.size());
  pass.slopes.resize(layers_.size());
  const MatrixXf* below = &inputs;
  for (std::size_t layer = 0; layer < layers_.size(); ++layer) {
    MatrixXf& values = pass.activations[layer];
    values.resize(shape_.width, inputs.cols());
    for (auto column : values.colwise()) column = block_of(weights_, offsets_[layer]).col(0);
    set_product(block_of(weights_, layers_[layer]), *below, values, true);
    activate(values, for_training ? &pass.slopes[layer] : nullptr);
    below = &values;
  }
  set_product(block_of(weights_, head_), *below, pass.outputs);
  set_product(block_of(weights_, shortcut_), inputs, pass.outputs, true);
}

void Network::backward(const MatrixXf& inputs, const MatrixXf& output_gradient, Pass& pass,
                       VectorXf& gradient) const {
  if (gradient.size() < weights_.size()) gradient.setZero(weights_.size());
  const auto set_slopes = [&](const Block& block, const MatrixXf& delta, const MatrixXf& below) {
    multiply(delta.data(), delta.rows(), strided(below).transposed(), &gradient[block.offset],
             false);
  };
  const auto send_back = [&](const Block& block, const MatrixXf& delta) {
    pass.transposed = block_of(weights_, block).transpose();
    set_product(pass.transposed, delta, pass.next_delta);
    pass.delta.swap(pass.next_delta);
  };
  set_slopes(shortcut_, output_gradient, inputs);
  set_slopes(head_, output_gradient, pass.activations.back());
  send_back(head_, output_gradient);
  for (std::size_t layer = layers_.size(); layer-- > 0;) {
    pass.delta.array() *= pass.slopes[layer].array();
    set_slopes(layers_[layer], pass.delta, layer == 0 ? inputs : pass.activations[layer - 1]);
    block_of(gradient, offsets_[layer]) = pass.delta.rowwise().sum();
    if (layer > 0) send_back(layers_[layer], pass.delta);
  }
}

void Network::shrink(float amount) {
  weights_.array() -= weights_.array().min(amount).max(-amount);
  constexpr float extra_input_share = 0.75F;  // set by trial on held-out runs of the Mukwano study
  const float extra = extra_input_share * amount;
  for (const Block& block : {layers_[0], shortcut_}) {
    auto weights = block_of(weights_, block).array();
    weights -= weights.min(extra).max(-extra);
  }
}

}  // namespace winnow::network
