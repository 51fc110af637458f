// Everything that an emulator plugin needs.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>
#include <winnow/bytes.hpp>
#include <winnow/plugin.hpp>
#include <winnow/runs.hpp>
#include <winnow/scale.hpp>

namespace winnow {

struct Training {
  Runs runs;
  std::uint64_t seed = 0;
  bool deterministic = false;     ///< the simulator is known to have no noise
  std::vector<double> weights{};  ///< per run: how much accuracy matters there; may be empty
  std::vector<double> focus{};    ///< per output: the value that matters most; may be empty
  /// Per run: a number that the runs with the same draw and seed share. It may be empty.
  std::vector<std::uint64_t> groups{};
};

struct Query {
  Matrix points;
  bool with_variance = true;
  std::vector<std::uint8_t> wanted{};  ///< per output; empty means all

  bool wants(std::size_t output) const { return wanted.empty() || wanted[output] != 0; }
};

/// A row per point and a column per output, on each output's working scale. NaN means unknown.
struct Prediction {
  Matrix mean;
  Matrix variance;  ///< uncertainty about the mean
  Matrix noise;     ///< variance between runs

  Prediction() = default;
  Prediction(std::size_t points, std::size_t outputs)
      : mean(points, outputs, std::numeric_limits<double>::quiet_NaN()),
        variance(mean),
        noise(mean) {}
};

/// The base of an emulator. It adds
///
///     Fit fit(const winnow::Training&) const;      Fit load(winnow::Reader&) const;
///
/// where Fit is any class with
///
///     void predict(const winnow::Query&, winnow::Prediction&) const;
///     void save(winnow::Writer&) const;
///
/// and, if it can: `Scale scale(size_t output)`, `void cross_validate(const Query&, Prediction&)`,
/// `Matrix covariance(size_t output, const Matrix& points)`, `void describe(const Notes&)`,
/// `Matrix left_out_shifts(size_t output, const Matrix& points, const Matrix& left_out)`.
/// A `fit` that also takes a `const Fit*` gets an earlier fit to start from, or null. It may
/// have seen the points that `cross_validate` must leave out.
class Emulator : public Plugin {
 public:
  using Plugin::Plugin;
};

namespace detail {

template <class T>
struct EmulatorBridge {
  using Fit = decltype(std::declval<const T&>().load(std::declval<Reader&>()));
  struct Held {
    Fit fit;
    std::uint64_t inputs, outputs;
  };
  static const Held& held(const void* fit) { return *static_cast<const Held*>(fit); }

  static winnow_status fit(const void* self, const winnow_training* given, void** result,
                           const winnow_sink* error) {
    return guarded(error, [&] {
      const winnow_runs& runs = *given->runs;
      Training training{Runs::from(runs), given->seed, given->deterministic != 0};
      if (given->weights) training.weights.assign(given->weights, given->weights + runs.count);
      if (given->focus) training.focus.assign(given->focus, given->focus + runs.output_count);
      if (WINNOW_HAS(winnow_training, given, groups) && given->groups)
        training.groups.assign(given->groups, given->groups + runs.count);
      const T& emulator = *static_cast<const T*>(self);
      const Fit* previous = given->previous ? &held(given->previous).fit : nullptr;
      if constexpr (requires { emulator.fit(training, previous); }) {
        *result = new Held{emulator.fit(training, previous), runs.input_count, runs.output_count};
      } else {
        *result = new Held{emulator.fit(training), runs.input_count, runs.output_count};
      }
    });
  }

  template <auto method>
  static winnow_status answer(const void* fit, const winnow_prediction* asked,
                              const winnow_sink* error) {
    return guarded(error, [&] {
      const Held& self = held(fit);
      Query query{Matrix::copy_of(asked->points, asked->count, self.inputs),
                  asked->variance != nullptr};
      if (asked->wanted) query.wanted.assign(asked->wanted, asked->wanted + self.outputs);
      Prediction prediction(asked->count, self.outputs);
      (self.fit.*method)(query, prediction);
      const auto hand_over = [&](const Matrix& from, double* to) {
        if (from.rows() != asked->count || from.columns() != self.outputs) {
          throw std::logic_error("a prediction needs a row per point and a column per output");
        }
        if (to != nullptr) std::copy(from.values().begin(), from.values().end(), to);
      };
      hand_over(prediction.mean, asked->mean);
      hand_over(prediction.variance, asked->variance);
      hand_over(prediction.noise, asked->noise);
    });
  }

  static winnow_status save(const void* fit, const winnow_sink* bytes, const winnow_sink* error) {
    return guarded(error, [&] {
      Writer writer;
      writer.put(held(fit).inputs);
      writer.put(held(fit).outputs);
      held(fit).fit.save(writer);
      bytes->write(bytes->context, writer.bytes().data(), writer.bytes().size());
    });
  }

  static winnow_status load(const void* self, const void* bytes, std::size_t count, void** result,
                            const winnow_sink* error) {
    return guarded(error, [&] {
      Reader reader({static_cast<const char*>(bytes), count});
      const auto inputs = reader.get<std::uint64_t>();
      const auto outputs = reader.get<std::uint64_t>();
      *result = new Held{static_cast<const T*>(self)->load(reader), inputs, outputs};
    });
  }

  static winnow_emulator table() {
    winnow_emulator table{};
    table.size = sizeof table;
    table.fit = fit;
    table.release = [](void* fit) { delete static_cast<Held*>(fit); };
    table.predict = answer<&Fit::predict>;
    table.save = save;
    table.load = load;
    if constexpr (requires { &Fit::scale; }) {
      table.scale = [](const void* fit, std::size_t output, winnow_scale* result) {
        const Scale scale = held(fit).fit.scale(output);
        *result = {sizeof *result, scale.kind, scale.lower, scale.upper};
      };
    }
    if constexpr (requires(Fit fit, Query query, Prediction out) {
                    fit.cross_validate(query, out);
                  }) {
      table.cross_validate = answer<&Fit::cross_validate>;
    }
    if constexpr (requires(Fit fit, Matrix points) { fit.covariance(0, points); }) {
      table.covariance = [](const void* fit, std::size_t output, std::size_t count,
                            const double* points, double* result, const winnow_sink* error) {
        return guarded(error, [&] {
          const Matrix covariance =
              held(fit).fit.covariance(output, Matrix::copy_of(points, count, held(fit).inputs));
          if (covariance.values().size() != count * count) {
            throw std::logic_error("a covariance needs a row and a column per point");
          }
          std::copy(covariance.values().begin(), covariance.values().end(), result);
        });
      };
    }
    if constexpr (requires(Fit fit, Matrix points) { fit.left_out_shifts(0, points, points); }) {
      table.left_out_shifts = [](const void* fit, std::size_t output, std::size_t count,
                                 const double* points, std::size_t left_count,
                                 const double* left_out, double* result, const winnow_sink* error) {
        return guarded(error, [&] {
          const Held& self = held(fit);
          const Matrix shifts =
              self.fit.left_out_shifts(output, Matrix::copy_of(points, count, self.inputs),
                                       Matrix::copy_of(left_out, left_count, self.inputs));
          if (shifts.values().size() != count * left_count) {
            throw std::logic_error("shifts need a row per point and a column per left-out point");
          }
          std::copy(shifts.values().begin(), shifts.values().end(), result);
        });
      };
    }
    if constexpr (requires { &Fit::describe; }) {
      table.describe = [](const void* fit, const winnow_notes* notes, const winnow_sink* error) {
        return guarded(error, [&] { held(fit).fit.describe(Notes(*notes)); });
      };
    }
    return table;
  }
};

}  // namespace detail

template <class T>
winnow_plugin emulator(const char* name, const char* summary) {
  static const winnow_emulator functions = detail::EmulatorBridge<T>::table();
  return detail::describe<T>(WINNOW_KIND_EMULATOR, name, summary, &functions);
}

}  // namespace winnow
