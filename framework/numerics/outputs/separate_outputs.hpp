#pragma once

#include <vector>
#include <winnow/emulator.hpp>

#include "numerics/geometry/box.hpp"
#include "numerics/outputs/replicates.hpp"

namespace winnow {

/// The fit of an emulator that treats each output apart, on inputs rescaled to the box of its runs.
/// `Model` is the emulator of one output.
template <class Model>
class SeparateOutputs {
 public:
  /// `fit_one(sites, output)` gives a Model.
  template <class FitOne>
  SeparateOutputs(const Training& training, const Host& host, const FitOne& fit_one)
      : box_(Box::around(training.runs.inputs)), models_(training.runs.outputs.columns()) {
    const Sites sites(box_.rescale(training.runs.inputs));
    host.parallel_for(models_.size(), [&](std::size_t j) { models_[j] = fit_one(sites, j); });
  }

  explicit SeparateOutputs(Reader& reader) {
    Reader::require(reader.get<std::uint32_t>() == format);
    box_ = Box::load(reader);
    for (auto count = reader.get<std::uint64_t>(); count > 0; --count) {
      models_.push_back(Model::load(reader));
    }
  }

  void save(Writer& writer) const {
    writer.put(format);
    box_.save(writer);
    writer.put<std::uint64_t>(models_.size());
    for (const Model& model : models_) model.save(writer);
  }

  Scale scale(std::size_t output) const { return models_.at(output).scale; }

  void predict(const Query& query, Prediction& prediction) const {
    const Matrix points = box_.rescale(query.points);
    for (std::size_t j = 0; j < models_.size(); ++j) {
      if (query.wants(j)) models_[j].predict(points, query.with_variance, j, prediction);
    }
  }

  void cross_validate(const Query& query, Prediction& prediction) const requires requires {
    &Model::cross_validate;
  }
  {
    const Matrix points = box_.rescale(query.points);
    for (std::size_t j = 0; j < models_.size(); ++j)
      models_[j].cross_validate(points, j, prediction);
  }

  Matrix covariance(std::size_t output, const Matrix& points) const requires requires {
    &Model::covariance;
  }
  { return models_.at(output).covariance(box_.rescale(points)); }

  Matrix left_out_shifts(std::size_t output, const Matrix& points,
                         const Matrix& left_out) const requires requires {
    &Model::left_out_shifts;
  }
  { return models_.at(output).left_out_shifts(box_.rescale(points), box_.rescale(left_out)); }

  void describe(const Notes& notes) const {
    for (std::size_t j = 0; j < models_.size(); ++j) {
      models_[j].describe(notes.about(j), box_.lower.size());
    }
  }

 private:
  static constexpr std::uint32_t format = 1;

  Box box_;
  std::vector<Model> models_;
};

}  // namespace winnow
