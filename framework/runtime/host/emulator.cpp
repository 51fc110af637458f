#include "runtime/host/emulator.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "numerics/outputs/replicates.hpp"
#include "numerics/statistics/statistics.hpp"
#include "runtime/host/joint_emulator.hpp"

namespace winnow {

namespace {

/// The prefix of a saved fit that holds the host's data as well as the plugin's bytes. No fit saved
/// through the SDK starts with it.
constexpr std::string_view wrapped_mark = "winnow: fit 1\n";

}  // namespace

Fit::Fit(const PluginInstance& emulator, const winnow_emulator& functions, void* handle,
         std::size_t outputs)
    : emulator_(std::make_shared<PluginInstance>(emulator)),
      functions_(functions),
      // The deleter keeps the instance alive for as long as its fit.
      handle_(handle,
              [owner = emulator_, release = functions_.release](void* fit) { release(fit); }),
      scales_(outputs) {
  for (std::size_t j = 0; j < outputs && functions_.scale != nullptr; ++j) {
    winnow_scale scale{sizeof scale, WINNOW_SCALE_IDENTITY, 0, 1};
    functions_.scale(handle, j, &scale);
    if (scale.kind < WINNOW_SCALE_IDENTITY || scale.kind > WINNOW_SCALE_LOGIT) {
      throw std::runtime_error("emulator '" + emulator.name() + "' needs a newer winnow");
    }
    scales_[j] = {static_cast<Scale::Kind>(scale.kind), scale.lower, scale.upper};
  }
}

Fit Fit::train(const PluginInstance& emulator, const Training& training, const Fit* previous) {
  const bool same_plugin =
      previous != nullptr && !previous->joint_ && previous->emulator().self() == emulator.self();
  return train_by(emulator, emulator.functions<winnow_emulator>(), emulator.self(), training,
                  same_plugin ? previous->handle() : nullptr);
}

Fit Fit::train(const PluginInstance& emulator, const Training& training,
               const SeriesColumns& series, const Fit* previous) {
  const JointEmulator joint{emulator, series};
  Fit fit = series.empty() ? train(emulator, training, previous)
                           : train_by(emulator, joint.functions(), &joint, training, nullptr);
  fit.series_ = series;
  fit.joint_ = !series.empty();
  const Sites sites(training.runs.inputs);
  for (std::size_t j = 0; j < fit.outputs(); ++j) {
    const bool exact =
        training.deterministic || agreement_is_telling(sites, training.runs.outputs, j);
    fit.supports_.push_back(OutputSupport::of(training.runs.outputs.column(j), exact));
  }
  return fit;
}

Fit Fit::train_by(const PluginInstance& emulator, const winnow_emulator& functions,
                  const void* self, const Training& training, const void* previous) {
  const winnow_runs runs = training.runs.view();
  const winnow_training given{sizeof given,
                              &runs,
                              training.seed,
                              training.deterministic ? 1 : 0,
                              training.weights.empty() ? nullptr : training.weights.data(),
                              training.focus.empty() ? nullptr : training.focus.data(),
                              previous,
                              training.groups.empty() ? nullptr : training.groups.data()};
  void* handle = nullptr;
  emulator.call(
      [&](const winnow_sink* error) { return functions.fit(self, &given, &handle, error); });
  return {emulator, functions, handle, runs.output_count};
}

Fit Fit::load(const PluginInstance& emulator, const std::string& bytes, std::size_t outputs) {
  void* handle = nullptr;
  const bool wrapped = bytes.starts_with(wrapped_mark);
  Reader reader(std::string_view(bytes).substr(wrapped ? wrapped_mark.size() : 0));
  const bool joint = wrapped && reader.get<bool>();
  const std::string inner = wrapped ? reader.text() : "";
  const JointEmulator wrapper{emulator, {}};
  const winnow_emulator functions =
      joint ? wrapper.functions() : emulator.functions<winnow_emulator>();
  const std::string& own = wrapped ? inner : bytes;
  emulator.call([&](const winnow_sink* error) {
    return functions.load(joint ? &wrapper : static_cast<const void*>(emulator.self()), own.data(),
                          own.size(), &handle, error);
  });
  Fit fit(emulator, functions, handle, outputs);
  fit.joint_ = joint;
  if (!wrapped) return fit;
  while (fit.supports_.size() < outputs) fit.supports_.push_back(OutputSupport::load(reader));
  for (auto left = reader.get<std::size_t>(); left > 0; --left) {
    fit.doubts_.push_back({reader.get<std::size_t>(), reader.vector<double>(), reader.get<double>(),
                           reader.get<double>()});
    Reader::require(fit.doubts_.back().output < outputs);
  }
  return fit;
}

Prediction Fit::ask(decltype(winnow_emulator::predict) function, const Query& query) const {
  Prediction result(query.points.rows(), outputs());
  if (query.points.empty()) return result;
  const winnow_prediction asked{sizeof asked,
                                query.points.rows(),
                                query.points.data(),
                                query.wanted.empty() ? nullptr : query.wanted.data(),
                                result.mean.data(),
                                query.with_variance ? result.variance.data() : nullptr,
                                query.with_variance ? result.noise.data() : nullptr};
  emulator_->call([&](const winnow_sink* error) { return function(handle(), &asked, error); });
  return result;
}

Prediction Fit::predict(const Query& query) const {
  Prediction prediction = ask(functions_.predict, query);
  for (const auto& [output, centre, radius, variance] : doubts_) {
    for (std::size_t i = 0; i < query.points.rows() && query.with_variance; ++i) {
      double distance = 0;
      for (std::size_t k = 0; k < centre.size(); ++k)
        distance += square((query.points(i, k) - centre[k]) / radius);
      prediction.variance(i, output) += variance * std::exp(-distance / 2);
    }
  }
  return prediction;
}

Prediction Fit::cross_validate(const Matrix& points) const {
  return ask(functions_.cross_validate, {points});
}

std::optional<Matrix> Fit::covariance(std::size_t output, const Matrix& points) const {
  if (functions_.covariance == nullptr) return std::nullopt;
  Matrix result(points.rows(), points.rows());
  emulator_->call([&](const winnow_sink* error) {
    return functions_.covariance(handle(), output, points.rows(), points.data(), result.data(),
                                 error);
  });
  return result;
}

Matrix Fit::left_out_shifts(std::size_t output, const Matrix& points,
                            const Matrix& left_out) const {
  Matrix result(points.rows(), left_out.rows());
  emulator_->call([&](const winnow_sink* error) {
    return functions_.left_out_shifts(handle(), output, points.rows(), points.data(),
                                      left_out.rows(), left_out.data(), result.data(), error);
  });
  return result;
}

Json Fit::describe(const std::vector<std::string>& outputs) const {
  Json record = Json::object();
  if (functions_.describe == nullptr) return record;
  const NoteTaker taker(record, outputs);
  emulator_->call([&](auto* error) { return functions_.describe(handle(), taker.notes(), error); });
  return record;
}

std::string Fit::save() const {
  std::string bytes;
  const winnow_sink sink = sink_into(bytes);
  emulator_->call(
      [&](const winnow_sink* error) { return functions_.save(handle(), &sink, error); });
  if (supports_.empty()) return bytes;
  Writer writer;
  writer.put(joint_);
  writer.put(bytes);
  for (const OutputSupport& support : supports_) support.save(writer);
  writer.put(doubts_.size());
  for (const auto& [output, centre, radius, variance] : doubts_) {
    writer.put(output);
    writer.put(centre);
    writer.put(radius);
    writer.put(variance);
  }
  return std::string(wrapped_mark) + writer.bytes();
}

bool can_cross_validate(const PluginInstance& emulator) {
  return emulator.functions<winnow_emulator>().cross_validate != nullptr;
}

Prediction predict_all(const Fit& fit, const Query& query, const Host& host) {
  Prediction all(query.points.rows(), fit.outputs());
  host.parallel_blocks(query.points.rows(), prediction_block, [&](auto first, auto count) {
    host.throw_if_cancelled();
    const Prediction part =
        fit.predict({query.points.slice(first, count), query.with_variance, query.wanted});
    std::ranges::copy(part.mean.values(), all.mean.row(first).data());
    std::ranges::copy(part.variance.values(), all.variance.row(first).data());
    std::ranges::copy(part.noise.values(), all.noise.row(first).data());
  });
  return all;
}

}  // namespace winnow
