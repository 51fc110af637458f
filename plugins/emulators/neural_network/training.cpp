#include "training.hpp"

#include <cmath>

#include "numerics/network/adam.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::network {
namespace {

constexpr float first_log_variance = -2;  // a fair guess for standardised outputs
constexpr float least_variance = 1e-7F;   // about the precision of a float
/// The range of a log variance. It keeps the exponential finite, and clear of denormal numbers.
constexpr float least_log_variance = -30, most_log_variance = 6;
/// The rate rises over this share of the steps, while Adam's moments settle, and then falls to 0.
constexpr double warm_up_share = 0.05;

/// Draws batches so that each example comes up in proportion to its weight, evenly over an epoch.
class Batches {
 public:
  Batches(const TrainingRows& examples, const std::vector<std::size_t>& shown)
      : examples_(examples), shown_(shown) {
    double total = 0;
    for (const std::size_t i : shown) total += weights_.emplace_back(examples.weights[i]);
    epoch_size_ = static_cast<std::size_t>(std::ceil(total));
    batch_.features.resize(examples.features.rows(), size);
    for (ArrayXXf* table : {&batch_.count, &batch_.mean, &batch_.variance}) {
      table->resize(examples.mean.rows(), size);
    }
  }

  const TrainingRows& next(Random& random) {
    for (Index slot = 0; slot < size; ++slot) {
      if (queue_.empty()) {
        queue_ = resample(weights_, epoch_size_, random);
        random.shuffle(queue_);
      }
      const auto i = static_cast<Index>(shown_[queue_.back()]);
      queue_.pop_back();
      batch_.features.col(slot) = examples_.features.col(i);
      batch_.count.col(slot) = examples_.count.col(i);
      batch_.mean.col(slot) = examples_.mean.col(i);
      batch_.variance.col(slot) = examples_.variance.col(i);
    }
    return batch_;
  }

  static constexpr Index size = 96;  // a whole number of tiles of the matrix product

 private:
  const TrainingRows& examples_;
  const std::vector<std::size_t>& shown_;
  std::vector<double> weights_;
  std::size_t epoch_size_ = 0;
  std::vector<std::size_t> queue_;
  TrainingRows batch_;
};

/// A variance that has reached its ceiling gains nothing from rising. If the gradient still pushed
/// it up, the weights would grow without limit.
void stop_at_ceiling(const ArrayXXf& variances, ArrayXXf& gradient) {
  const float ceiling = 0.999F * std::exp(most_log_variance);  // allows for rounding
  for (Index i = 0; i < gradient.size(); ++i)
    gradient(i) = variances(i) > ceiling && gradient(i) < 0 ? 0 : gradient(i);
}

}  // namespace

void Heads::read(const MatrixXf& outputs) {
  const Index count = outputs.rows() / 3;
  mean = outputs.topRows(count);
  noise = outputs.middleRows(count, count);
  misfit = outputs.bottomRows(count);
  // Whole tables are contiguous, so the exponentials use full vectors.
  for (ArrayXXf* table : {&noise, &misfit}) {
    *table = (*table + first_log_variance).max(least_log_variance).min(most_log_variance).exp() +
             least_variance;
  }
}

void likelihood_gradient(const Heads& heads, const TrainingRows& batch, MatrixXf& gradient) {
  // Limits on single terms keep one wild run from undoing what has been learned.
  constexpr float largest_error = 5;
  constexpr float largest_ratio = 25;
  const Index outputs = heads.mean.rows();
  const ArrayXXf present = batch.count.min(1);
  const ArrayXXf of_mean = heads.noise / batch.count.max(1);
  const ArrayXXf inverse_sd = (heads.misfit + of_mean).rsqrt();
  const ArrayXXf error =
      ((heads.mean - batch.mean) * inverse_sd).max(-largest_error).min(largest_error);

  const ArrayXXf by_variance =
      variance_weight * 0.5F * present * (1 - error.square()) * inverse_sd.square();
  const ArrayXXf by_mean = present * error * inverse_sd;
  ArrayXXf by_noise =
      by_variance * of_mean + variance_weight * 0.5F * (batch.count - present).min(20) *
                                  (1 - (batch.variance / heads.noise).min(largest_ratio));
  ArrayXXf by_misfit = by_variance * heads.misfit;
  stop_at_ceiling(heads.noise, by_noise);
  stop_at_ceiling(heads.misfit, by_misfit);
  gradient.resize(3 * outputs, heads.mean.cols());
  gradient << by_mean.matrix(), by_noise.matrix(), by_misfit.matrix();
}

void train(Network& network, const TrainingRows& examples, const std::vector<std::size_t>& shown,
           const Schedule& schedule, const Host& host, Random& random) {
  const Index observed_outputs = (examples.count > 0).rowwise().any().count();
  Adam adam(network.weights().size(), Batches::size * std::max<Index>(observed_outputs, 1));
  VectorXf gradient;
  MatrixXf output_gradient;
  Pass pass;
  Heads heads;
  Batches batches(examples, shown);
  for (Index step = 0; step < schedule.steps; ++step) {
    if (step % 64 == 0) host.throw_if_cancelled();
    const TrainingRows& batch = batches.next(random);
    network.forward(batch.features, pass, true);
    heads.read(pass.outputs);
    likelihood_gradient(heads, batch, output_gradient);
    network.backward(batch.features, output_gradient, pass, gradient);

    const double progress = static_cast<double>(step + 1) / static_cast<double>(schedule.steps);
    const double rate = schedule.peak_rate *
                        std::min(progress / warm_up_share, (1 - progress) / (1 - warm_up_share));
    adam.step(network.weights(), gradient, static_cast<float>(rate));
    network.shrink(static_cast<float>(rate * schedule.shrinkage));
  }
}

}  // namespace winnow::network
