// Everything that an acquisition plugin needs.
#pragma once

#include <cstdint>
#include <limits>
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

  /// The current emulator's prediction, for a study with this many emulated outputs.
  Prediction predict(const Matrix& points, std::size_t outputs) const {
    if (question_->emulator == nullptr) throw BadOption("it needs a method that has an emulator");
    Prediction result(points.rows(), outputs);
    const winnow_prediction asked{
        sizeof asked,       points.rows(),          points.data(),      nullptr,
        result.mean.data(), result.variance.data(), result.noise.data()};
    std::string message;
    const winnow_sink error{
        sizeof error, &message, [](void* text, const void* bytes, size_t count) {
          static_cast<std::string*>(text)->append(static_cast<const char*>(bytes), count);
        }};
    const winnow_status status = question_->emulator->predict(question_->fit, &asked, &error);
    check(status, message);
    return result;
  }

 private:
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
