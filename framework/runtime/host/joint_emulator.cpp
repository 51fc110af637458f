#include "runtime/host/joint_emulator.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <nlohmann/json.hpp>

#include "core/json.hpp"
#include "numerics/outputs/replicates.hpp"
#include "numerics/outputs/series_basis.hpp"
#include "numerics/statistics/statistics.hpp"

namespace winnow {
namespace {

// Set by trial on the problems of `scripts/benchmark series`.
/// The most principal components that are fitted for one series.
constexpr std::size_t most_components = 40;
/// The number of components fitted at first. Each later step adds half as many as there are.
constexpr std::size_t first_components = 3;
/// The fewest components that a later step adds.
constexpr std::size_t least_more_components = 2;
/// The fewest components per step for an emulator that takes weights, since that kind fits many
/// outputs for the price of one.
constexpr std::size_t components_at_once = 12;
/// Components are added while the predictable variance left exceeds this share of the error so far.
constexpr double negligible_signal = 0.1;

Matrix columns_of(const Matrix& table, std::span<const std::size_t> columns) {
  Matrix part(table.rows(), columns.size());
  for (std::size_t i = 0; i < table.rows(); ++i) {
    for (std::size_t k = 0; k < columns.size(); ++k) part(i, k) = table(i, columns[k]);
  }
  return part;
}

void copy_column(const Prediction& from, std::size_t source, Prediction& to, std::size_t target) {
  for (const auto part : {&Prediction::mean, &Prediction::variance, &Prediction::noise}) {
    for (std::size_t i = 0; i < from.mean.rows(); ++i)
      (to.*part)(i, target) = (from.*part)(i, source);
  }
}

void scatter_columns(const Prediction& from, std::span<const std::size_t> columns, Prediction& to) {
  for (const auto part : {&Prediction::mean, &Prediction::variance, &Prediction::noise}) {
    for (std::size_t i = 0; i < from.mean.rows(); ++i) {
      for (std::size_t k = 0; k < columns.size(); ++k)
        (to.*part)(i, columns[k]) = (from.*part)(i, k);
    }
  }
}

/// Which of the plugin's fits has a component, and as which output.
struct ComponentPlace {
  std::size_t fit, output;
};

struct JointSeries {
  std::vector<std::size_t> columns;
  std::vector<ComponentPlace> components{};
  std::optional<SeriesModel> model{};

  Prediction scores(const std::vector<Prediction>& by_fit, std::size_t points) const {
    Prediction own(points, components.size());
    for (std::size_t k = 0; k < components.size(); ++k)
      copy_column(by_fit[components[k].fit], components[k].output, own, k);
    return own;
  }
};

/// Cuts each series wherever the runs of a shorter version of the model end. Gaps in a series are
/// filled from its components, which suits runs that broke off here and there. A tail that a whole
/// set of runs lacks would be invented, and would spoil the components at every time.
SeriesColumns cut_at_horizons(const SeriesColumns& series, const Matrix& outputs) {
  // A horizon is shared by this many runs at least, and by this share of those that end early.
  constexpr std::size_t fewest_runs = 10;
  constexpr double least_share = 0.3;
  // A shorter part is emulated time by time.
  constexpr std::size_t fewest_times = 5;
  SeriesColumns parts;
  for (const std::vector<std::size_t>& columns : series) {
    std::vector<std::size_t> ending(columns.size() + 1);
    double early = 0;
    for (std::size_t i = 0; i < outputs.rows(); ++i) {
      std::size_t length = columns.size();
      while (length > 0 && std::isnan(outputs(i, columns[length - 1]))) --length;
      ++ending[length];
      early += length > 0 && length < columns.size() ? 1 : 0;
    }
    for (std::size_t start = 0, end = 1; end <= columns.size(); ++end) {
      if (end < columns.size() &&
          (ending[end] < fewest_runs || static_cast<double>(ending[end]) < least_share * early))
        continue;
      const auto part = std::span(columns).subspan(start, end - start);
      if (part.size() >= std::min(fewest_times, columns.size()))
        parts.emplace_back(part.begin(), part.end());
      start = end;
    }
  }
  return parts;
}

/// Whether to fit more components. How well the last ones were predicted is taken as a guide to how
/// much of the remaining variance could be.
bool more_would_help(const SeriesBasis::Decomposition& parts, const Prediction& held_out,
                     bool cross_validated) {
  double left = parts.total_variance;
  double error = 1e-12 * left;
  double last_variance = 0;
  double last_error = 0;
  const std::size_t count = held_out.mean.columns();
  for (std::size_t k = 0; k < count; ++k) {
    double variance = 0;
    double squares = 0;
    for (std::size_t i = 0; i < held_out.mean.rows(); ++i) {
      if (std::isnan(parts.scores(i, k))) continue;
      variance += square(parts.scores(i, k));
      squares += cross_validated ? square(parts.scores(i, k) - held_out.mean(i, k))
                                 : held_out.variance(i, k) + held_out.noise(i, k);
    }
    const auto runs = static_cast<double>(held_out.mean.rows());
    const double claimed = mean_of(held_out.variance.column(k));
    left -= variance / runs;
    error += mean_of(held_out.noise.column(k)) > 0 ? claimed : std::min(claimed, squares / runs);
    if (k + least_more_components < count) continue;
    last_variance += variance;
    last_error += squares;
  }
  // The share of the variance that a fit would explain by chance alone.
  const double chance = 1 / static_cast<double>(held_out.mean.rows());
  return left * (1 - last_error / last_variance - chance) > negligible_signal * error;
}

}  // namespace

class JointFit {
 public:
  JointFit(const PluginInstance& plugin, const SeriesColumns& series, const Training& training)
      : plain_columns_(first_indices(training.runs.outputs.columns())) {
    for (const std::vector<std::size_t>& columns : cut_at_horizons(series, training.runs.outputs)) {
      series_.push_back({columns});
      std::erase_if(plain_columns_,
                    [&](std::size_t j) { return std::ranges::count(columns, j) > 0; });
    }
    if (!plain_columns_.empty()) {
      Training plain = with_outputs(training, columns_of(training.runs.outputs, plain_columns_));
      for (std::size_t k = 0; k < plain_columns_.size() && !training.focus.empty(); ++k)
        plain.focus.push_back(training.focus[plain_columns_[k]]);
      plain_ = Fit::train(plugin, plain);
    }
    fit_components(plugin, training);
  }

  JointFit(const PluginInstance& plugin, Reader& reader)
      : plain_columns_(reader.vector<std::size_t>()) {
    if (!plain_columns_.empty()) plain_ = Fit::load(plugin, reader.text(), plain_columns_.size());
    for (const std::size_t outputs : reader.vector<std::size_t>())
      fits_.push_back(Fit::load(plugin, reader.text(), outputs));
    for (auto left = reader.get<std::size_t>(); left > 0; --left) {
      JointSeries& one = series_.emplace_back(JointSeries{reader.vector<std::size_t>()});
      const SeriesModel& model = one.model.emplace(reader);
      while (one.components.size() < model.components()) {
        const auto& [fit, output] = one.components.emplace_back(
            ComponentPlace{reader.get<std::size_t>(), reader.get<std::size_t>()});
        Reader::require(fit < fits_.size() && output < fits_[fit].outputs());
      }
    }
  }

  void save(Writer& writer) const {
    writer.put(plain_columns_);
    if (plain_) writer.put(plain_->save());
    std::vector<std::size_t> outputs(fits_.size());
    std::ranges::transform(fits_, outputs.begin(), &Fit::outputs);
    writer.put(outputs);
    for (const Fit& fit : fits_) writer.put(fit.save());
    writer.put(series_.size());
    for (const JointSeries& one : series_) {
      writer.put(one.columns);
      one.model.value().save(writer);
      for (const auto& [fit, output] : one.components) {
        writer.put(fit);
        writer.put(output);
      }
    }
  }

  Scale scale(std::size_t output) const {
    const auto [one, place] = locate(output);
    return one != nullptr ? one->model.value().basis().scale : plain_.value().scale(place);
  }

  void predict(const Query& query, Prediction& prediction) const {
    answer(query, prediction, [&](const Fit& fit) {
      return fit.predict({query.points, query.with_variance});
    });
  }

  void cross_validate(const Query& query, Prediction& prediction) const {
    answer(query, prediction, [&](const Fit& fit) { return fit.cross_validate(query.points); });
  }

  Matrix covariance(std::size_t output, const Matrix& points) const {
    const auto [one, time] = locate(output);
    if (one == nullptr) return plain_.value().covariance(time, points).value();
    const std::shared_ptr<const Covariances> known = covariances_at(*one, points);
    Matrix sum(points.rows(), points.rows());
    for (std::size_t k = 0; k < one->components.size(); ++k)
      add_to(sum, known->components[k], square(one->model.value().basis().loadings(k, time)));
    // Variance from omitted components and from calibration is taken as independent between points.
    for (std::size_t i = 0; i < points.rows(); ++i)
      sum(i, i) = std::max(sum(i, i), known->variances(i, time));
    return sum;
  }

  Matrix left_out_shifts(std::size_t output, const Matrix& points, const Matrix& left_out) const {
    const auto [one, time] = locate(output);
    if (one == nullptr) return plain_.value().left_out_shifts(time, points, left_out);
    Matrix sum(points.rows(), left_out.rows());
    for (std::size_t k = 0; k < one->components.size(); ++k) {
      const auto& [fit, place] = one->components[k];
      add_to(sum, fits_[fit].left_out_shifts(place, points, left_out),
             one->model.value().basis().loadings(k, time));
    }
    return sum;
  }

  void describe(const Notes& notes) const {
    std::vector<std::string> numbers;
    for (const std::size_t column : plain_columns_) numbers.push_back(std::to_string(column));
    const Json plain =
        plain_ ? plain_->describe(numbers).value("outputs", Json::object()) : Json::object();
    for (const auto& [number, facts] : plain.items()) {
      const Notes about = notes.about(std::stoul(number));
      for (const auto& [key, value] : facts.items()) {
        value.is_string()
            ? about.text(key.c_str(), value)
            : about.numbers(key.c_str(), value.is_array() ? value.get<std::vector<double>>()
                                                          : std::vector{value.get<double>()});
      }
    }
    for (const JointSeries& one : series_) {
      for (const std::size_t column : one.columns) {
        notes.about(column).text("transform", one.model.value().basis().scale.name());
        notes.about(column).text("noise", one.model.value().noisy() ? "varying" : "none");
        notes.about(column).number("components", static_cast<double>(one.components.size()));
      }
    }
  }

 private:
  /// Every time of a series needs these covariances at the same points, so the latest are cached.
  struct Covariances {
    const JointSeries* series;
    Matrix points, variances;
    std::vector<Matrix> components{};
  };
  struct Memory {
    std::mutex mutex;
    std::shared_ptr<const Covariances> last;
  };

  static Training with_outputs(const Training& training, Matrix outputs) {
    return {{training.runs.inputs, std::move(outputs)},
            training.seed,
            training.deterministic,
            training.weights};
  }

  static void add_to(Matrix& sum, const Matrix& part, double weight) {
    for (std::size_t cell = 0; cell < part.values().size(); ++cell)
      sum.data()[cell] += weight * part.data()[cell];
  }

  void fit_components(const PluginInstance& plugin, const Training& training) {
    const std::size_t runs = training.runs.size();
    const std::size_t most =
        std::clamp<std::size_t>(2 * Sites(training.runs.inputs).size() / 3, 1, most_components);
    const std::string& asked = plugin.options().given("transform").text;
    const auto runs_of = [&](std::size_t s) {
      return Runs{training.runs.inputs, columns_of(training.runs.outputs, series_[s].columns)};
    };
    std::vector<SeriesBasis::Decomposition> parts(series_.size());
    plugin.host().parallel_for(parts.size(), [&](std::size_t s) {
      parts[s] = SeriesBasis::of(runs_of(s), asked.empty() ? "auto" : asked, most);
    });

    const bool cross_validated = can_cross_validate(plugin);
    const std::size_t least = plugin.trait(WINNOW_TRAIT_WEIGHTS) != 0 ? components_at_once : 0;
    std::vector<Prediction> held_out;
    while (true) {
      std::vector<std::vector<double>> scores;
      for (std::size_t s = 0; s < series_.size(); ++s) {
        std::vector<ComponentPlace>& components = series_[s].components;
        const std::size_t fitted = components.size();
        if (fitted > 0 &&
            !more_would_help(parts[s], series_[s].scores(held_out, runs), cross_validated))
          continue;
        const std::size_t more = std::max(
            least, fitted == 0 ? first_components : std::max(least_more_components, fitted / 2));
        while (components.size() < std::min(fitted + more, parts[s].scores.columns())) {
          scores.push_back(parts[s].scores.column(components.size()));
          components.push_back({fits_.size(), scores.size() - 1});
        }
      }
      if (scores.empty()) break;
      Matrix outputs(runs, scores.size());
      for (std::size_t cell = 0; cell < runs * scores.size(); ++cell)
        outputs.data()[cell] = scores[cell % scores.size()][cell / scores.size()];
      const Fit& fit =
          fits_.emplace_back(Fit::train(plugin, with_outputs(training, std::move(outputs))));
      for (std::size_t j = 0; j < fit.outputs(); ++j) {
        if (fit.scale(j).kind != Scale::identity)
          throw BadOption(
              "it transforms the components of a series, which may be negative. Set 'joint_series: "
              "false'.");
      }
      held_out.push_back(cross_validated ? fit.cross_validate(training.runs.inputs)
                                         : predict_all(fit, {training.runs.inputs}, plugin.host()));
    }
    for (std::size_t s = 0; s < series_.size(); ++s)
      series_[s].model.emplace(parts[s], runs_of(s), series_[s].scores(held_out, runs),
                               cross_validated);
  }

  /// Returns the output's series and time. For a plain output, returns null and its index among
  /// those.
  std::pair<const JointSeries*, std::size_t> locate(std::size_t output) const {
    for (const JointSeries& one : series_) {
      if (const auto found = std::ranges::find(one.columns, output); found != one.columns.end())
        return {&one, found - one.columns.begin()};
    }
    return {nullptr, std::ranges::find(plain_columns_, output) - plain_columns_.begin()};
  }

  template <class Ask>
  void answer(const Query& query, Prediction& prediction, const Ask& ask) const {
    const auto wanted = [&](const std::vector<std::size_t>& columns) {
      return std::ranges::any_of(columns, [&](std::size_t j) { return query.wants(j); });
    };
    if (wanted(plain_columns_)) scatter_columns(ask(plain_.value()), plain_columns_, prediction);
    std::vector<Prediction> by_fit;
    for (const JointSeries& one : series_) {
      if (!wanted(one.columns)) continue;
      while (by_fit.size() < fits_.size()) by_fit.push_back(ask(fits_[by_fit.size()]));
      scatter_columns(
          one.model.value().predict(one.scores(by_fit, query.points.rows()), query.with_variance),
          one.columns, prediction);
    }
  }

  std::shared_ptr<const Covariances> covariances_at(const JointSeries& one,
                                                    const Matrix& points) const {
    {
      const std::lock_guard lock(memory_->mutex);
      if (const auto& last = memory_->last; last && last->series == &one && last->points == points)
        return last;
    }
    std::vector<Prediction> by_fit(fits_.size());
    std::ranges::transform(fits_, by_fit.begin(),
                           [&](const Fit& fit) { return fit.predict({points}); });
    Covariances made{&one, points,
                     one.model.value().predict(one.scores(by_fit, points.rows()), true).variance};
    for (const auto& [fit, output] : one.components)
      made.components.push_back(fits_[fit].covariance(output, points).value());
    const std::lock_guard lock(memory_->mutex);
    return memory_->last = std::make_shared<const Covariances>(std::move(made));
  }

  std::vector<std::size_t> plain_columns_;
  std::optional<Fit> plain_;
  std::vector<Fit> fits_;
  std::vector<JointSeries> series_;
  std::unique_ptr<Memory> memory_ = std::make_unique<Memory>();
};

winnow_emulator JointEmulator::functions() const {
  const auto own = plugin.functions<winnow_emulator>();
  winnow_emulator table = detail::EmulatorBridge<JointEmulator>::table();
  if (own.cross_validate == nullptr) table.cross_validate = nullptr;
  if (own.covariance == nullptr) table.covariance = nullptr;
  if (own.left_out_shifts == nullptr) table.left_out_shifts = nullptr;
  return table;
}

JointFit JointEmulator::fit(const Training& training) const { return {plugin, series, training}; }

JointFit JointEmulator::load(Reader& reader) const { return {plugin, reader}; }

}  // namespace winnow
