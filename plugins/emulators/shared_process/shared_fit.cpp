#include "shared_fit.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>

#include "group.hpp"
#include "numerics/algebra/decompositions.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/outputs/scales.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow::shared_process {

struct SharedFit::Part {
  std::vector<std::size_t> outputs;
  Matrix sites;  ///< as the training runs give them
  OutputGroup group;

  /// Writes row `from` of the beliefs into row `to` of the prediction.
  void write(const OutputGroup::Beliefs& beliefs, Index from, bool deterministic, std::size_t to,
             Prediction& prediction) const {
    // Without noise, the nugget is what the process fails to follow.
    const double noise = deterministic ? 0 : group.kernel().nugget;
    const double variance =
        beliefs.variances[from] + SharedKernel::least_nugget + group.kernel().nugget - noise;
    for (Index c = 0; c < group.factors().size(); ++c) {
      prediction.mean(to, outputs[c]) = beliefs.means(from, c);
      prediction.variance(to, outputs[c]) = group.factors()[c] * variance;
      prediction.noise(to, outputs[c]) = group.factors()[c] * noise;
    }
  }
};

namespace {

constexpr std::uint32_t saved_format = 1;
/// Kernels are fitted on a fixed number of sites at most, or on a number per input.
constexpr Index most_kernel_sites = 220, kernel_sites_per_input = 3;
/// With more outputs than this, none is offered a kernel of its own.
constexpr std::size_t most_outputs_apart = 10;

MatrixXd standardised(const Matrix& points, std::span<const double> centre,
                      std::span<const double> spreads) {
  return (to_eigen(points).rowwise() - to_eigen(centre).transpose()) *
         to_eigen(spreads).cwiseInverse().asDiagonal();
}

/// The rows of the sites, those that matter most first. Among equals, later sites come first.
std::vector<Index> nearest_sites(const SiteSample& sample) {
  std::vector<Index> rows(sample.size());
  std::iota(rows.rbegin(), rows.rend(), 0);
  std::ranges::stable_sort(rows, {}, [&](Index row) { return sample.farness[row]; });
  return rows;
}

/// The scales with a margin for the focus, and those without, which keep a power law exact.
std::vector<Scale> scales_to_try(const Training& training, const Training& unfocused,
                                 std::size_t output, const std::string& transform) {
  std::vector<Scale> scales = candidate_scales(training, output, transform);
  if (training.focus.empty() || !(training.focus[output] > 0)) return scales;
  for (const Scale& scale : candidate_scales(unfocused, output, transform)) {
    if (transform == "auto" && scale.kind == Scale::log) scales.push_back(scale);
  }
  return scales;
}

/// Fits the outputs that the same runs give.
class PartFitter {
 public:
  PartFitter(const Training& training, const std::string& transform, const MatrixXd& points)
      : training_(training), sites_(training.runs.inputs) {
    std::vector<Index> first_runs;
    ArrayXd counts(sites_.size());
    ArrayXd farness = ArrayXd::Zero(counts.size());
    for (Index i = 0; i < counts.size(); ++i) {
      first_runs.push_back(index_of(sites_.runs[i][0]));
      counts[i] = static_cast<double>(sites_.runs[i].size());
      if (!training.weights.empty())
        farness[i] = -std::log(mean_of(elements_at(training.weights, sites_.runs[i])) + 1e-300);
    }
    sample_ = SiteSample::of(points(first_runs, Eigen::indexing::all), counts,
                             farness - farness.minCoeff());
    const Training unfocused{training.runs};
    for (std::size_t j = 0; j < training.runs.outputs.columns(); ++j) {
      for (const Scale& scale : scales_to_try(training, unfocused, j, transform))
        candidates_.push_back({j, scale});
    }
    values_ = values_at(sites_);
    choose_kernel_sites();
  }

  /// Parts whose outputs are numbered as in the training runs, whose scales are put in `scales`.
  std::vector<SharedFit::Part> fit(std::vector<Scale>& scales, const Host& host) const {
    LikeliestKernel shared{usual_kernel(sample_.points.cols())};
    std::vector<Index> chosen = best_scales(shared.kernel);
    for (const bool again : {false, true}) {
      const std::vector<Index> curved = not_linear(chosen);
      if (curved.empty()) break;
      shared = LikeliestKernel::of(few_sites_, few_values_.columns(curved),
                                   again ? &shared.kernel : nullptr);
      if (again || std::exchange(chosen, best_scales(shared.kernel)) == chosen) break;
    }
    for (const Index c : chosen) scales.push_back(candidates_[c].scale);

    std::vector<Index> offered = not_linear(chosen);
    if (offered.size() < 2 || offered.size() > most_outputs_apart) offered.clear();
    std::vector<LikeliestKernel> own(offered.size());
    host.parallel_for(offered.size(), [&](std::size_t i) {
      own[i] = LikeliestKernel::of(few_sites_, few_values_.columns({offered[i]}), &shared.kernel);
    });
    std::vector<SharedFit::Part> parts;
    // Akaike's price for a kernel's parameters.
    const auto price = static_cast<double>(sample_.points.cols() + 4);
    for (std::size_t i = 0; i < offered.size(); ++i) {
      if (own[i].first_loss - own[i].loss < price) continue;
      parts.push_back(part_of({offered[i]}, own[i].kernel));
      std::erase(chosen, offered[i]);
    }
    if (!chosen.empty()) parts.push_back(part_of(chosen, shared.kernel));
    return parts;
  }

 private:
  struct ScaledOutput {
    std::size_t output;
    Scale scale;
  };

  SiteValues values_at(const Sites& sites) const {
    SiteValues values{MatrixXd(sites.size(), candidates_.size()),
                      ArrayXd::Zero(index_of(candidates_.size()))};
    for (Index c = 0; c < values.means.cols(); ++c) {
      const auto& [output, scale] = candidates_[c];
      Index row = 0;
      for (const Replicates& site : collapse(sites, training_.runs.outputs, output, scale)) {
        values.means(row++, c) = site.mean;
        values.scatter[c] += (site.count - 1) * site.variance;
      }
    }
    return values;
  }

  /// Three quarters are the sites that matter most, and the rest are spread over the others.
  void choose_kernel_sites() {
    const std::vector<Index> all = nearest_sites(sample_);
    const Index most =
        std::min(sample_.size(),
                 std::max(most_kernel_sites, kernel_sites_per_input * sample_.points.cols()));
    const Index nearest = 3 * most / 4;
    std::vector<Index> rows(all.begin(), all.begin() + nearest);
    for (Index i = 0; i < most - nearest; ++i)
      rows.push_back(all[nearest + i * (sample_.size() - nearest) / (most - nearest)]);
    few_sites_ = sample_.select(rows);
    few_ = sites_.select(std::vector<std::size_t>(rows.begin(), rows.end()));
    few_values_ = values_at(*few_);
  }

  /// For each output, the candidate that best predicts the left-out sites that matter.
  std::vector<Index> best_scales(const SharedKernel& kernel) const {
    const OutputGroup group(kernel, few_sites_, few_values_);
    const ArrayXd weights = (-2 * few_sites_.farness).exp();
    const ArrayXd variances = group.left_out().variances + kernel.nuggets(few_sites_);
    const Matrix& outputs = training_.runs.outputs;
    std::vector<double> run_weights(outputs.rows());
    for (Index i = 0; i < weights.size(); ++i) {
      for (const std::size_t run : few_->runs[i])
        run_weights[run] = weights[i] / few_sites_.counts[i];
    }
    std::vector<double> losses;
    for (Index c = 0; c < few_values_.means.cols(); ++c) {
      const auto& [output, scale] = candidates_[c];
      const ArrayXd errors = few_values_.means.col(c) - group.left_out().means.col(c);
      losses.push_back(weights.sum() / 2 *
                           std::log((weights * errors.square() / variances).sum() + 1e-300) -
                       log_jacobian(scale, outputs, output, run_weights));
    }
    return least_with_shared_kind(losses);
  }

  /// One noisy output says little of its scale, so each keeps to the kind that suits all of them
  /// best unless another is clearly better.
  std::vector<Index> least_with_shared_kind(const std::vector<double>& losses) const {
    constexpr double clear_gain = 6;
    const auto least_with = [&](Scale::Kind favoured) {
      std::vector<Index> best(training_.runs.outputs.columns(), -1);
      std::vector<double> least(best.size());
      for (std::size_t c = 0; c < losses.size(); ++c) {
        const auto& [output, scale] = candidates_[c];
        const double loss = losses[c] + (scale.kind == favoured ? 0 : clear_gain);
        if (best[output] >= 0 && !(loss < least[output])) continue;
        least[output] = loss;
        best[output] = index_of(c);
      }
      return std::pair(sum_of(least) + (favoured == Scale::identity ? 0 : clear_gain), best);
    };
    return std::min({least_with(Scale::identity), least_with(Scale::sqrt), least_with(Scale::log),
                     least_with(Scale::logit)})
        .second;
  }

  /// Those that the trend does not give to within rounding. The others say nothing of the kernel.
  std::vector<Index> not_linear(std::vector<Index> columns) const {
    constexpr double rounding = 1e-9;
    const MatrixXd basis = orthonormal_columns(few_sites_.trend());
    std::erase_if(columns, [&](Index c) {
      const VectorXd values = few_values_.means.col(c);
      const double left = (values - basis * (basis.transpose() * values)).squaredNorm();
      return left + few_values_.scatter[c] <= square(rounding) * values.squaredNorm();
    });
    return columns;
  }

  SharedFit::Part part_of(const std::vector<Index>& columns, const SharedKernel& kernel) const {
    std::vector<std::size_t> outputs;
    outputs.reserve(columns.size());
    for (const Index c : columns) outputs.push_back(candidates_[c].output);
    return {outputs, sites_.points, {kernel, sample_, values_.columns(columns)}};
  }

  const Training& training_;
  Sites sites_;
  std::vector<ScaledOutput> candidates_;
  SiteSample sample_;
  SiteValues values_;
  // The sites on which kernels and scales are chosen.
  std::optional<Sites> few_;
  SiteSample few_sites_;
  SiteValues few_values_;
};

Training training_on(const Training& all, const std::vector<std::size_t>& runs,
                     const std::vector<std::size_t>& outputs) {
  return {{all.runs.inputs.select(runs), to_table(to_eigen(all.runs.outputs)(runs, outputs))},
          all.seed,
          all.deterministic,
          all.weights.empty() ? all.weights : elements_at(all.weights, runs),
          all.focus.empty() ? all.focus : elements_at(all.focus, outputs)};
}

}  // namespace

SharedFit::SharedFit(const Training& training, const std::string& transform, const Host& host)
    : deterministic_(training.deterministic), scales_(training.runs.outputs.columns()) {
  const Matrix& inputs = training.runs.inputs;
  for (std::size_t k = 0; k < inputs.columns(); ++k) {
    const std::vector<double> values = inputs.column(k);
    const double sd = std::sqrt(variance_of(values));
    centre_.push_back(mean_of(values));
    spreads_.push_back(sd > 1e-12 ? sd : 1);
  }
  std::map<std::vector<std::size_t>, std::vector<std::size_t>> outputs_by_runs;
  for (std::size_t j = 0; j < scales_.size(); ++j) {
    outputs_by_runs[indices_where(inputs.rows(), [&](std::size_t i) {
      return std::isfinite(training.runs.outputs(i, j));
    })].push_back(j);
  }
  for (const auto& [runs, outputs] : outputs_by_runs) {
    if (runs.size() < 2) continue;
    const Training own = training_on(training, runs, outputs);
    std::vector<Scale> scales;
    for (Part& part : PartFitter(own, transform, standardised(own.runs.inputs, centre_, spreads_))
                          .fit(scales, host)) {
      part.outputs = elements_at(outputs, part.outputs);
      parts_.push_back(std::make_shared<Part>(std::move(part)));
    }
    for (std::size_t c = 0; c < outputs.size(); ++c) scales_[outputs[c]] = scales[c];
  }
}

void SharedFit::predict(const Query& query, Prediction& prediction) const {
  const MatrixXd points = standardised(query.points, centre_, spreads_);
  for (const auto& part : parts_) {
    if (std::ranges::none_of(part->outputs, [&](std::size_t j) { return query.wants(j); }))
      continue;
    const OutputGroup::Beliefs beliefs = part->group.predict(points);
    for (Index i = 0; i < points.rows(); ++i)
      part->write(beliefs, i, deterministic_, i, prediction);
  }
}

void SharedFit::cross_validate(const Query& query, Prediction& prediction) const {
  predict(query, prediction);
  for (const auto& part : parts_) {
    const std::vector<std::size_t> rows = find_rows(query.points, part->sites);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (rows[i] < part->sites.rows())
        part->write(part->group.left_out(), index_of(rows[i]), deterministic_, i, prediction);
    }
  }
}

void SharedFit::save(Writer& writer) const {
  writer.put(saved_format);
  writer.put(centre_);
  writer.put(spreads_);
  writer.put<std::uint8_t>(deterministic_ ? 1 : 0);
  writer.put<std::uint64_t>(scales_.size());
  for (const Scale& scale : scales_) save_scale(scale, writer);
  writer.put<std::uint64_t>(parts_.size());
  for (const auto& part : parts_) {
    writer.put(part->outputs);
    writer.put(part->sites);
    part->group.save(writer);
  }
}

SharedFit::SharedFit(Reader& reader) {
  Reader::require(reader.get<std::uint32_t>() == saved_format);
  centre_ = reader.vector<double>();
  spreads_ = reader.vector<double>();
  deterministic_ = reader.get<std::uint8_t>() != 0;
  for (auto left = reader.get<std::uint64_t>(); left > 0; --left)
    scales_.push_back(load_scale(reader));
  for (auto left = reader.get<std::uint64_t>(); left > 0; --left) {
    const Part& part = *parts_.emplace_back(std::make_shared<Part>(
        Part{reader.vector<std::size_t>(), reader.matrix(), OutputGroup(reader)}));
    const auto is_output = [&](std::size_t j) { return j < scales_.size(); };
    Reader::require(std::ranges::all_of(part.outputs, is_output) &&
                    index_of(part.outputs.size()) == part.group.factors().size() &&
                    index_of(part.sites.rows()) == part.group.left_out().means.rows() &&
                    index_of(centre_.size()) == part.group.kernel().inverse_lengths.size() &&
                    centre_.size() == spreads_.size());
  }
}

}  // namespace winnow::shared_process
