#include "ensemble.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "numerics/outputs/calibration.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/outputs/scales.hpp"
#include "numerics/statistics/statistics.hpp"
#include "training.hpp"

namespace winnow::network {
namespace {

/// What is added to an input before its logarithm is taken, in each stored format.
constexpr std::array log_offsets{1e-3F, 1e-4F, 1e-4F};
/// In this format a point's fold depends on the point alone, so it is the same in every fit.
constexpr std::uint32_t lasting_folds_format = 3;
/// With fewer points such folds would be too uneven, so the points are dealt out evenly instead.
constexpr std::size_t least_points_for_lasting_folds = 100;

// Set by trial on held-out runs of the Mukwano study, from 900 points to 8,000.
/// For n points, training takes `steps_per_root_point` × √n steps, and the L1 penalty is
/// `shrinkage_points` / n. Both add `prior_points` to n, because a small design needs nearly as
/// many steps as a larger one, and no greater penalty.
constexpr double steps_per_root_point = 100, shrinkage_points = 130, prior_points = 800;
/// The largest L1 penalty, and the largest learning rate.
constexpr double most_shrinkage = 0.1, peak_rate = 0.01;
/// A warm start takes fewer steps, with a higher learning rate and a smaller penalty.
constexpr double warm_steps_share = 0.3, warm_peak_rate = 0.02, warm_shrinkage_share = 0.7;
/// A warm start begins at this multiple of the sum of the old weights and fresh ones (Ash and Adams
/// 2020). A unit that was shrunk to nothing would otherwise never learn again.
constexpr float warm_weights_share = 0.7F;

/// Variances are calibrated on the points whose weight is above this quantile, which matter most.
constexpr double calibration_quantile = 0.7;
/// The largest ratio of a sample variance to the predicted noise, so that no wild run decides.
constexpr double largest_noise_ratio = 50;
/// As in `covering_factor`: the least factor, and the share of errors left uncovered.
constexpr double least_calibration_factor = 0.5, calibration_tail = 0.02;

struct Standard {
  double centre = std::numeric_limits<double>::quiet_NaN();
  double spread = 0;

  /// The weighted mean and standard deviation.
  static Standard of(const std::vector<double>& values, const std::vector<double>& weights) {
    double total = 0;
    double sum = 0;
    double squares = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      total += weights[i];
      sum += weights[i] * values[i];
    }
    for (std::size_t i = 0; i < values.size(); ++i)
      squares += weights[i] * square(values[i] - sum / total);
    const double spread = std::sqrt(squares / total);
    return {sum / total, spread > 1e-13 * std::abs(sum / total) ? spread : 0};
  }
  double apply(double value) const { return spread > 0 ? (value - centre) / spread : 0; }
};

/// Each input, then its logarithm. Rates act through their products, which logarithms make sums.
MatrixXf raw_features(const Matrix& points, std::uint32_t format) {
  const auto inputs = static_cast<Index>(points.columns());
  const auto count = static_cast<Index>(points.rows());
  const ArrayXXf x = Eigen::Map<const Eigen::ArrayXXd>(points.data(), inputs, count).cast<float>();
  const ArrayXXf logs = (x.max(0) + log_offsets.at(format - 1)).log();
  MatrixXf features(2 * inputs + 1, count);
  features << x.matrix(), logs.matrix(), MatrixXf::Ones(1, count);
  return features;
}

std::size_t lasting_fold(std::span<const double> point, std::size_t folds) {
  std::uint64_t hash = 0;
  for (const double x : point) hash = mix(hash, std::bit_cast<std::uint64_t>(x));
  return hash % folds;
}

struct OutputScaling {
  ScaleChoice choice;
  Standard standard{};
  double variance_factor = 1;
  double noise_factor = 1;
};

/// The members' averages, and the variance among their means.
struct Opinion {
  Heads heads;
  ArrayXXf disagreement;
  std::vector<Heads> members;
};

}  // namespace

struct Ensemble::State {
  std::uint32_t format = log_offsets.size();
  std::vector<float> feature_centres, feature_gains;
  std::vector<OutputScaling> outputs;
  std::vector<Network> members;
  Matrix sites;  ///< this and the folds serve cross-validation, and are not saved
  std::vector<std::size_t> folds;

  MatrixXf features(const Matrix& points) const {
    MatrixXf values = raw_features(points, format);
    const Eigen::Map<const Eigen::ArrayXf> centres(feature_centres.data(), values.rows());
    const Eigen::Map<const Eigen::ArrayXf> gains(feature_gains.data(), values.rows());
    values = (values.array().colwise() - centres).colwise() * gains;
    return values;
  }

  Opinion opinion(const MatrixXf& inputs) const {
    Opinion all{{}, {}, std::vector<Heads>(members.size())};
    Pass pass;
    for (std::size_t m = 0; m < members.size(); ++m) {
      members[m].forward(inputs, pass, false);
      all.members[m].read(pass.outputs);
    }
    const auto count = static_cast<float>(members.size());
    for (const auto part : {&Heads::mean, &Heads::noise, &Heads::misfit}) {
      all.heads.*part = all.members[0].*part;
      for (std::size_t m = 1; m < members.size(); ++m) all.heads.*part += all.members[m].*part;
      all.heads.*part /= count;
    }
    all.disagreement.setZero(all.heads.mean.rows(), inputs.cols());
    for (const Heads& member : all.members) {
      all.disagreement += (member.mean - all.heads.mean).square() / (count - 1);
    }
    return all;
  }

  TrainingRows prepare(const Training& training, const std::string& transform) {
    const Sites grouped(training.runs.inputs);
    sites = grouped.points;
    TrainingRows examples;
    for (const auto& runs : grouped.runs) {
      examples.weights.push_back(training.weights.empty() ? 1 : training.weights[runs[0]]);
    }
    const MatrixXf raw = raw_features(sites, format);
    for (Index row = 0; row < raw.rows(); ++row) {
      const Standard standard =
          Standard::of({raw.row(row).begin(), raw.row(row).end()}, examples.weights);
      const bool constant = row + 1 == raw.rows();
      feature_centres.push_back(constant ? 0 : static_cast<float>(standard.centre));
      feature_gains.push_back(constant                 ? 1
                              : standard.spread > 1e-6 ? static_cast<float>(1 / standard.spread)
                                                       : 0);
    }
    examples.features = features(sites);

    for (ScaleChoice& choice : choose_scales(training, transform))
      outputs.push_back({std::move(choice)});
    for (ArrayXXf* table : {&examples.count, &examples.mean, &examples.variance}) {
      table->setZero(static_cast<Index>(outputs.size()), raw.cols());
    }
    for (Index j = 0; j < examples.mean.rows(); ++j) {
      const auto runs = collapse(grouped, training.runs.outputs, j, outputs[j].choice.scale);
      std::vector<double> means;
      std::vector<double> weights;
      for (std::size_t i = 0; i < runs.size(); ++i) {
        means.push_back(runs[i].mean);
        weights.push_back(runs[i].count > 0 ? examples.weights[i] : 0);
      }
      const Standard standard = outputs[j].standard = Standard::of(means, weights);
      for (Index i = 0; i < raw.cols() && standard.spread > 0; ++i) {
        if (runs[i].count == 0) continue;
        examples.count(j, i) = static_cast<float>(runs[i].count);
        examples.mean(j, i) = static_cast<float>(standard.apply(runs[i].mean));
        examples.variance(j, i) = static_cast<float>(runs[i].variance / square(standard.spread));
      }
    }
    return examples;
  }

  void deal_folds(std::size_t count, Random& random) {
    const bool lasting = sites.rows() >= least_points_for_lasting_folds;
    for (std::size_t i = 0; i < sites.rows(); ++i)
      folds.push_back(lasting ? lasting_fold(sites.row(i), count) : i % count);
    if (lasting) return;
    random.shuffle(folds);
    format = lasting_folds_format - 1;
  }

  /// Each member must never have seen its fold, or cross-validation would flatter it.
  bool can_follow(const State& earlier) const {
    return format == lasting_folds_format && earlier.format == format &&
           std::ranges::equal(members, earlier.members, {}, &Network::shape, &Network::shape);
  }

  /// One member's squared error exceeds the ensemble's by this share of their disagreement.
  static constexpr double lone_excess = 0.5;

  void calibrate(const TrainingRows& examples, bool deterministic) {
    const Opinion all = opinion(examples.features);
    const double heavy = quantile_of(examples.weights, calibration_quantile);
    for (Index j = 0; j < examples.mean.rows(); ++j) {
      std::vector<Index> used;
      double squares = 0;
      double degrees = 0;
      for (Index i = 0; i < examples.mean.cols(); ++i) {
        if (examples.count(j, i) == 0 || examples.weights[i] < heavy) continue;
        used.push_back(i);
        const double ratio = examples.variance(j, i) / all.members[folds[i]].noise(j, i);
        squares += (examples.count(j, i) - 1) * std::min(ratio, largest_noise_ratio);
        degrees += examples.count(j, i) - 1;
      }
      // Without replicates, what the mean leaves unexplained cannot be called noise.
      OutputScaling& output = outputs[j];
      output.noise_factor = degrees > 0 && !deterministic ? squares / degrees : 0;
      std::vector<HeldOut> points;
      for (const Index i : used) {
        const Heads& blind = all.members[folds[i]];
        points.push_back({examples.mean(j, i) - blind.mean(j, i), raw_variance(all, j, i),
                          output.noise_factor * blind.noise(j, i) / examples.count(j, i) +
                              lone_excess * all.disagreement(j, i)});
      }
      output.variance_factor = covering_factor(points, least_calibration_factor, calibration_tail);
    }
  }

  double raw_variance(const Opinion& all, Index j, Index i) const {
    return all.heads.misfit(j, i) + all.disagreement(j, i) +
           (outputs[j].noise_factor == 0 ? all.heads.noise(j, i) : 0);
  }

  /// With `blind` set, a point's mean comes from the member that did not see it.
  void answer(const Query& query, Prediction& prediction, bool blind) const {
    const Opinion all = opinion(features(query.points));
    const auto rows = blind ? find_rows(query.points, sites) : std::vector<std::size_t>();
    for (Index i = 0; i < all.heads.mean.cols(); ++i) {
      const bool alone = blind && rows[i] < sites.rows();
      const Heads& heads = alone ? all.members[folds[rows[i]]] : all.heads;
      for (Index j = 0; j < heads.mean.rows(); ++j) {
        const OutputScaling& output = outputs[j];
        const double unit = square(output.standard.spread);
        prediction.mean(i, j) = output.standard.centre + output.standard.spread * heads.mean(j, i);
        prediction.noise(i, j) = unit * output.noise_factor * heads.noise(j, i);
        prediction.variance(i, j) = unit * (output.variance_factor * raw_variance(all, j, i) +
                                            (alone ? lone_excess * all.disagreement(j, i) : 0));
      }
    }
  }
};

Ensemble::Ensemble(const Training& training, const EnsembleSettings& settings, const Host& host,
                   const Ensemble* previous)
    : state_(std::make_shared<State>()) {
  const TrainingRows examples = state_->prepare(training, settings.transform);
  const std::size_t points = examples.weights.size();
  if (points < 2 * settings.members) {
    throw BadOption("it needs at least " + std::to_string(2 * settings.members) +
                    " distinct points. Use gaussian_process for so few.");
  }
  Random random(training.seed);
  state_->deal_folds(settings.members, random);
  const Shape shape{examples.features.rows(), static_cast<Index>(settings.width),
                    static_cast<Index>(settings.depth), 3 * examples.mean.rows()};
  for (std::size_t m = 0; m < settings.members; ++m) state_->members.emplace_back(shape, random);
  const bool warm = previous != nullptr && state_->can_follow(*previous->state_);
  for (std::size_t m = 0; warm && m < settings.members; ++m) {
    VectorXf& weights = state_->members[m].weights();
    weights = warm_weights_share * (weights + previous->state_->members[m].weights());
  }

  const double effective = mean_of(examples.weights) * static_cast<double>(points) + prior_points;
  const double effort = settings.effort * (warm ? warm_steps_share : 1);
  // Shrinking stands for a prior on the weights, so it gives way as the data grow.
  const Schedule schedule{
      static_cast<Index>(effort * steps_per_root_point * std::sqrt(effective)),
      warm ? warm_peak_rate : peak_rate,
      std::min(shrinkage_points / effective, most_shrinkage) * (warm ? warm_shrinkage_share : 1)};
  host.parallel_for(settings.members, [&](std::size_t m) {
    const std::vector<std::size_t> shown =
        indices_where(points, [&](std::size_t i) { return state_->folds[i] != m; });
    Random stream(mix(training.seed, m));
    train(state_->members[m], examples, shown, schedule, host, stream);
  });
  state_->calibrate(examples, training.deterministic);
}

Ensemble::Ensemble(Reader& reader) : state_(std::make_shared<State>()) {
  state_->format = reader.get<std::uint32_t>();
  Reader::require(state_->format >= 1 && state_->format <= log_offsets.size());
  state_->feature_centres = reader.vector<float>();
  state_->feature_gains = reader.vector<float>();
  for (auto count = reader.get<std::uint64_t>(); count > 0; --count) {
    state_->outputs.push_back({{load_scale(reader), reader.text()},
                               {reader.get<double>(), reader.get<double>()},
                               reader.get<double>(),
                               reader.get<double>()});
  }
  for (auto count = reader.get<std::uint64_t>(); count > 0; --count) {
    state_->members.emplace_back(reader);
  }
}

void Ensemble::save(Writer& writer) const {
  writer.put(state_->format);
  writer.put(state_->feature_centres);
  writer.put(state_->feature_gains);
  writer.put<std::uint64_t>(state_->outputs.size());
  for (const OutputScaling& output : state_->outputs) {
    save_scale(output.choice.scale, writer);
    writer.put(output.choice.reason);
    for (const double value : {output.standard.centre, output.standard.spread,
                               output.variance_factor, output.noise_factor}) {
      writer.put(value);
    }
  }
  writer.put<std::uint64_t>(state_->members.size());
  for (const Network& member : state_->members) member.save(writer);
}

Scale Ensemble::scale(std::size_t output) const { return state_->outputs.at(output).choice.scale; }

void Ensemble::predict(const Query& query, Prediction& prediction) const {
  state_->answer(query, prediction, false);
}

void Ensemble::cross_validate(const Query& query, Prediction& prediction) const {
  state_->answer(query, prediction, true);
}

void Ensemble::describe(const Notes& notes) const {
  for (std::size_t j = 0; j < state_->outputs.size(); ++j) {
    const OutputScaling& output = state_->outputs[j];
    const Notes about = notes.about(j);
    about.text("transform", output.choice.scale.name());
    about.text("transform_reason", output.choice.reason);
    about.text("noise", output.noise_factor > 0 ? "varying" : "none");
    about.numbers("active_inputs", std::vector<double>(state_->feature_gains.size() / 2, 1));
    about.text("active_inputs_reason",
               "a network takes all, and shrinks the weights of the inert to 0");
    about.number("variance_inflation", output.variance_factor);
  }
}

}  // namespace winnow::network
