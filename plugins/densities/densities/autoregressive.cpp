#include "autoregressive.hpp"

#include <map>

#include "numerics/statistics/statistics.hpp"
#include "tuning.hpp"

namespace densities {

ArrayXf log_cell_masses(const ArrayXXf& cells, const ArrayXXf& outputs, ArrayXXf* slopes) {
  constexpr Index count = tuning::logistics;
  const Index rows = cells.rows();
  ArrayXXf priors = outputs.rightCols(count).max(-12).min(12).exp();
  priors.colwise() /= priors.rowwise().sum().eval();
  ArrayXXf shares(rows, count);
  if (slopes != nullptr) slopes->resize(rows, 3 * count);
  for (Index k = 0; k < count; ++k) {
    // They start at different scales, or they would learn alike.
    const ArrayXf sharpness =
        (1 + 0.7F * static_cast<float>(k) - outputs.col(count + k)).max(-5).min(9).exp();
    const ArrayXf start = ((cells.col(0) - outputs.col(k)) * sharpness).max(-30).min(30);
    const ArrayXf end = ((cells.col(1) - outputs.col(k)) * sharpness).max(-30).min(30);
    const ArrayXf width = (cells.col(2) * sharpness).min(30);
    const ArrayXf above_start = (1 + start.exp()).inverse();
    const ArrayXf below_end = (1 + (-end).exp()).inverse();
    // 1 − exp(−width), with no cancelling for a narrow cell.
    const ArrayXf within = (1 - (-width.max(0.01F)).exp()) * (100 * width).min(1);
    shares.col(k) = priors.col(k) * above_start * below_end * within;
    if (slopes == nullptr) continue;
    slopes->col(k) = (below_end - above_start) * sharpness;
    slopes->col(count + k) =
        start * (1 - above_start) - end * (1 - below_end) - width * (1 - within) / within;
  }
  const ArrayXf masses = shares.rowwise().sum() + 1e-35F;
  if (slopes != nullptr) {
    shares = (shares.colwise() / masses).max(1e-12F);
    slopes->leftCols(count) *= shares;
    slopes->middleCols(count, count) *= shares;
    slopes->rightCols(count) = shares - priors;
  }
  return masses.log();
}

AutoregressiveFit::AutoregressiveFit(const winnow::Examples& examples)
    : order_(winnow::order_of(examples.times)) {
  std::map<std::uint64_t, Index> numbers;
  const auto [first, last] = std::ranges::minmax(examples.times);
  for (std::size_t j = 0; j < order_.size(); ++j) {
    const auto [number, fresh] = numbers.try_emplace(examples.series[j], numbers.size());
    series_.push_back(number->second);
    times_.push_back(static_cast<float>(
        last > first ? 3 * (examples.times[j] - first) / (last - first) - 1.5 : 0));
    floors_.resize(numbers.size(), HUGE_VALF);
    lengths_.resize(numbers.size());
    floors_[series_[j]] = std::min(
        floors_[series_[j]], static_cast<float>(std::ranges::min(examples.data.values.column(j))));
    ++lengths_[series_[j]];
  }
  told_apart_ = std::min(static_cast<Index>(numbers.size()), tuning::most_series_told_apart);
}

AutoregressiveFit::Steps AutoregressiveFit::steps_of(const winnow::DataSets& data,
                                                     std::size_t row) const {
  // Stands in for an infinite bound: it is beyond any data, yet cannot overflow.
  constexpr double far = 1e4;
  constexpr double narrowest = 1e-4;
  const auto count = static_cast<Index>(order_.size());
  // The network sees the series' last values, and the running sums of its values and their squares.
  // For a count on the square-root scale the latter is the cumulative count, which shows how many
  // susceptibles an outbreak has used up.
  constexpr Index remembered = tuning::lags + 2;
  ArrayXXf memory = ArrayXXf::Zero(static_cast<Index>(floors_.size()), remembered);
  Steps steps{MatrixXf::Zero(count, remembered + 4 + told_apart_), ArrayXXf(count, 3)};
  std::vector<bool> begun(floors_.size());
  std::array<float, 2> others{};
  for (Index t = 0; t < count; ++t) {
    const std::size_t j = order_[t];
    const Index series = series_[j];
    auto own = memory.row(series);
    steps.pasts.row(t).head(remembered + 4) << own.matrix(), others[0], others[1], times_[j],
        begun[series] ? 0.0F : 1.0F;
    steps.pasts(t, remembered + 4 + series % told_apart_) = 1;
    const double lower = std::max(data.lower(row, j), -far);
    const double upper = std::min(data.upper(row, j), far);
    steps.cells.row(t) << static_cast<float>(lower) - own[0], static_cast<float>(upper) - own[0],
        static_cast<float>(std::max(upper - lower, narrowest));
    // The middle of a cell, as the observations have it.
    const auto value = static_cast<float>(upper - lower < far / 2     ? (lower + upper) / 2
                                          : std::abs(lower) < far / 2 ? lower
                                          : std::abs(upper) < far / 2 ? upper
                                                                      : 0);
    for (Index lag = tuning::lags - 1; lag > 0; --lag)
      own[lag] = begun[series] ? own[lag - 1] : value;
    own[0] = value;
    own[tuning::lags] += 2 * value / lengths_[series];
    own[tuning::lags + 1] +=
        (value - floors_[series]) * (value - floors_[series]) / lengths_[series] / 2;
    begun[series] = true;
    others = {value, others[0]};
  }
  return steps;
}

std::optional<AutoregressiveFit> AutoregressiveFit::of(const winnow::Examples& examples,
                                                       const winnow::Host& host) {
  AutoregressiveFit fit(examples);
  const auto width = static_cast<Index>(fit.order_.size());
  const bool has_series = fit.floors_.size() < fit.order_.size();
  if (width > tuning::most_steps || (!has_series && examples.data.lower == examples.data.upper))
    return std::nullopt;
  const MatrixXf points = winnow::to_eigen(examples.points).cast<float>();
  MatrixXf inputs;
  ArrayXXf cells(points.rows() * width, 3);
  for (Index i = 0; i < points.rows(); ++i) {
    const Steps steps = fit.steps_of(examples.data, i);
    if (i == 0) inputs.resize(cells.rows(), points.cols() + steps.pasts.cols());
    inputs.middleRows(i * width, width) << points.row(i).replicate(width, 1), steps.pasts;
    cells.middleRows(i * width, width) = steps.cells;
  }
  winnow::Random random(examples.seed);
  fit.network_ = DensityNetwork(inputs.cols(), 3 * tuning::logistics, {}, random);
  const auto head = [&](std::span<const Index> rows, const ArrayXXf& outputs,
                        const ArrayXf& /*constants*/, HeadSlopes* slopes) {
    return log_cell_masses(cells(rows, Eigen::indexing::all), outputs,
                           slopes != nullptr ? &slopes->outputs : nullptr)
        .sum();
  };
  fit.network_.train(inputs, head, {points.rows(), tuning::batch_of(inputs.rows())}, host, random);
  return fit;
}

winnow::MatrixXd AutoregressiveFit::log_likelihood(const winnow::DataSets& data,
                                                   const winnow::MatrixXd& points) const {
  winnow::MatrixXd table =
      winnow::MatrixXd::Zero(static_cast<Index>(data.values.rows()), points.rows());
  MatrixXf inputs;
  for (Index i = 0; i < table.rows(); ++i) {
    const Steps steps = steps_of(data, i);
    inputs.resize(points.rows(), points.cols() + steps.pasts.cols());
    inputs.leftCols(points.cols()) = points.cast<float>();
    for (Index t = 0; t < steps.cells.rows(); ++t) {
      inputs.rightCols(steps.pasts.cols()).rowwise() = steps.pasts.row(t);
      table.row(i) += log_cell_masses(steps.cells.row(t).replicate(points.rows(), 1),
                                      network_.outputs(inputs), nullptr)
                          .cast<double>()
                          .matrix()
                          .transpose();
    }
  }
  return table;
}

}  // namespace densities
