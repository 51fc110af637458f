// Everything that an acquisition plugin needs.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>
#include <winnow/bytes.hpp>
#include <winnow/emulator.hpp>
#include <winnow/plugin.hpp>
#include <winnow/random.hpp>
#include <winnow/space.hpp>

namespace winnow {

/// What the method knows when it asks for points.
class Question {
 public:
  explicit Question(const winnow_question& question) : question_(&question) {}

  Space space() const { return Space(*question_->space); }
  std::size_t count() const { return question_->count; }
  std::uint64_t seed() const { return question_->seed; }

  /// The set {score <= 1} that a history match wants points from.
  const winnow_region& region() const {
    if (question_->region == nullptr) throw BadOption("it needs a method that has a region");
    return *question_->region;
  }
  /// A score above `ceiling` is not exact, only above it.
  std::vector<double> scores(const Matrix& points,
                             double ceiling = std::numeric_limits<double>::infinity()) const {
    std::vector<double> result(points.rows());
    check(region().score(region().context, points.rows(), points.data(), ceiling, result.data()),
          "the region could not be scored");
    return result;
  }

  /// How many outputs the current emulator has.
  std::size_t outputs() const {
    return WINNOW_HAS(winnow_question, question_, output_count) ? question_->output_count : 0;
  }

  /// In a search over levers, this many of the first outputs are to be as high as can be, and the
  /// others at most 0.
  std::size_t objectives() const {
    if (!WINNOW_HAS(winnow_question, question_, objective_count) || question_->objective_count == 0)
      throw BadOption("it needs a search over levers, as in 'winnow decide'");
    return question_->objective_count;
  }

  /// The standard error and the leave-one-out range that are small enough, in the output's own
  /// units.
  double se_threshold(std::size_t output) const { return aims().se_thresholds[output]; }
  double range_threshold(std::size_t output) const { return aims().range_thresholds[output]; }

  /// The output's working scale, on which the emulator gives all of its answers.
  Scale scale(std::size_t output) const {
    winnow_scale scale{sizeof scale, WINNOW_SCALE_IDENTITY, 0, 1};
    if (emulator().scale != nullptr) emulator().scale(question_->fit, output, &scale);
    return {static_cast<Scale::Kind>(scale.kind), scale.lower, scale.upper};
  }

  Prediction predict(const Matrix& points) const {
    Prediction result(points.rows(), outputs());
    const winnow_prediction asked{
        sizeof asked,       points.rows(),          points.data(),      nullptr,
        result.mean.data(), result.variance.data(), result.noise.data()};
    call(emulator().predict, &asked);
    return result;
  }

  /// The covariance of one output's mean between the points, or nothing if the emulator has none.
  std::optional<Matrix> covariance(std::size_t output, const Matrix& points) const {
    if (emulator().covariance == nullptr) return std::nullopt;
    Matrix result(points.rows(), points.rows());
    call(emulator().covariance, output, points.rows(), points.data(), result.data());
    return result;
  }

  /// How one output's mean at each point (a row) would move without the runs at each of `left_out`
  /// (a column). Nothing if the emulator cannot tell.
  std::optional<Matrix> left_out_shifts(std::size_t output, const Matrix& points,
                                        const Matrix& left_out) const {
    if (emulator().left_out_shifts == nullptr) return std::nullopt;
    Matrix result(points.rows(), left_out.rows());
    call(emulator().left_out_shifts, output, points.rows(), points.data(), left_out.rows(),
         left_out.data(), result.data());
    return result;
  }

 private:
  const winnow_emulator& emulator() const {
    if (question_->emulator == nullptr)
      throw BadOption("it needs a method that has one emulator, such as active_learning");
    return *question_->emulator;
  }

  const winnow_question& aims() const {
    if (outputs() == 0 || question_->se_thresholds == nullptr)
      throw BadOption("it needs a method that aims at an accuracy");
    return *question_;
  }

  template <class Function, class... Arguments>
  void call(Function function, Arguments... arguments) const {
    std::string message;
    const winnow_sink error = sink_into(message);
    const winnow_status status = function(question_->fit, arguments..., &error);
    check(status, message);
  }

  static void check(winnow_status status, const std::string& message) {
    if (status == WINNOW_CANCELLED) throw Cancelled();
    if (status != WINNOW_OK) throw std::runtime_error(message);
  }

  const winnow_question* question_;
};

struct Proposal {
  Matrix points;                            ///< none means finished
  std::vector<std::uint64_t> replicates{};  ///< per point; empty leaves it to the method
};

/// The base of an acquisition. It adds
///
///     winnow::Proposal ask(const winnow::Question&, const winnow::Notes&);
///
/// and may add `void tell(const winnow::Runs&)`, and `void save(Writer&) const` with
/// `void load(Reader&)` for state that the runs told do not determine.
class Acquisition : public Plugin {
 public:
  using Plugin::Plugin;
};

namespace detail {

template <class T>
winnow_acquisition acquisition_table() {
  winnow_acquisition table{};
  table.size = sizeof table;
  table.ask = [](void* self, const winnow_question* question, const winnow_points* sink,
                 const winnow_notes* notes, const winnow_sink* error) {
    return guarded(error, [&] {
      const auto [points, replicates] =
          static_cast<T*>(self)->ask(Question(*question), Notes(*notes));
      if ((!points.empty() && points.columns() != question->space->dimension) ||
          (!replicates.empty() && replicates.size() != points.rows())) {
        throw std::logic_error("a proposal needs a column per input and replicates per point");
      }
      sink->add(sink->context, points.rows(), points.data(),
                replicates.empty() ? nullptr : replicates.data());
    });
  };
  if constexpr (requires { &T::tell; }) {
    table.tell = [](void* self, const winnow_runs* runs, const winnow_sink* error) {
      return guarded(error, [&] { static_cast<T*>(self)->tell(Runs::from(*runs)); });
    };
  }
  if constexpr (requires { &T::save; }) {
    table.save = [](const void* self, const winnow_sink* bytes, const winnow_sink* error) {
      return guarded(error, [&] {
        Writer writer;
        static_cast<const T*>(self)->save(writer);
        bytes->write(bytes->context, writer.bytes().data(), writer.bytes().size());
      });
    };
    table.load = [](void* self, const void* bytes, std::size_t count, const winnow_sink* error) {
      return guarded(error, [&] {
        Reader reader({static_cast<const char*>(bytes), count});
        static_cast<T*>(self)->load(reader);
      });
    };
  }
  return table;
}

}  // namespace detail

template <class T>
winnow_plugin acquisition(const char* name, const char* summary) {
  static const winnow_acquisition functions = detail::acquisition_table<T>();
  return detail::describe<T>(WINNOW_KIND_ACQUISITION, name, summary, &functions);
}

}  // namespace winnow
